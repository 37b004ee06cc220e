using System.Runtime.InteropServices;

namespace SdrStack.Hardware.Soapy;

/// <summary>Copies results that the library hands over, and frees each in the way that it needs.</summary>
internal static unsafe class Owned
{
    public static string Text(nint text)
    {
        string copy = Marshal.PtrToStringUTF8(text) ?? "";
        Native.SoapySDR_free(text);
        return copy;
    }

    public static string[] Texts(nint texts, nuint length)
    {
        string[] copy = Borrow(texts, length);
        Native.SoapySDRStrings_clear(ref texts, length);
        return copy;
    }

    public static Range[] Ranges(nint ranges, nuint length)
    {
        Range[] copy = new ReadOnlySpan<Range>((void*)ranges, (int)length).ToArray();
        Native.SoapySDR_free(ranges);
        return copy;
    }

    public static Kwargs Args(NativeKwargs args)
    {
        Kwargs copy = Borrow(args);
        Native.SoapySDRKwargs_clear(ref args);
        return copy;
    }

    public static Kwargs[] ArgsList(NativeKwargs* list, nuint length)
    {
        Kwargs[] copy = [.. new ReadOnlySpan<NativeKwargs>(list, (int)length).ToArray().Select(Borrow)];
        Native.SoapySDRKwargsList_clear(list, length);
        return copy;
    }

    /// <summary>Lends a native copy of some arguments to one call. Unlike their string form, it lets values hold commas.</summary>
    public static T Lend<T>(Kwargs? args, Func<NativeKwargs, T> call)
    {
        NativeKwargs native = default;
        try
        {
            foreach ((string key, string value) in args ?? [])
                _ = Native.SoapySDRKwargs_set(ref native, key, value);
            return call(native);
        }
        finally
        {
            Native.SoapySDRKwargs_clear(ref native);
        }
    }

    private static string[] Borrow(nint texts, nuint length) =>
        [.. new ReadOnlySpan<nint>((void*)texts, (int)length).ToArray().Select(text => Marshal.PtrToStringUTF8(text) ?? "")];

    private static Kwargs Borrow(NativeKwargs args) => new(Borrow(args.Keys, args.Size).Zip(Borrow(args.Values, args.Size), KeyValuePair.Create));
}

/// <summary>SoapySDR's keyword arguments.</summary>
internal sealed class Kwargs : Dictionary<string, string>
{
    public Kwargs()
    {
    }

    public Kwargs(IEnumerable<KeyValuePair<string, string>> pairs)
    {
        foreach ((string key, string value) in pairs)
            this[key] = value;
    }

    /// <summary>Reads the usual form: driver=lime,serial=1D3AC.</summary>
    public static Kwargs Parse(string text) => new(text.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
        .Select(pair => pair.Split('=', 2, StringSplitOptions.TrimEntries)).Select(parts => KeyValuePair.Create(parts[0], parts.Length > 1 ? parts[1] : "")));

    public override string ToString() => string.Join(',', this.Select(pair => $"{pair.Key}={pair.Value}"));
}
