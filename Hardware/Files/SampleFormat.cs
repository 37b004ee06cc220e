using System.Buffers.Binary;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using SdrStack.Radio;

namespace SdrStack.Hardware.Files;

/// <summary>How a file stores a sample. Full scale in any format reads as 1.</summary>
internal abstract class SampleFormat(string name, int componentBytes, string[] aliases)
{
    /// <summary>The formats of raw files.</summary>
    public static IReadOnlyList<SampleFormat> Raw { get; } =
    [
        new Floating<float>("cf32", ["cfile", "fc32"]),
        new Integer<short>("ci16", 32768, 0, ["cs16", "sc16"]),
        new Integer<sbyte>("ci8", 128, 0, ["cs8", "sc8"]),
        new Integer<byte>("cu8", 128, 127.5f, []),
    ];

    private static readonly SampleFormat[] All =
    [
        .. Raw, new Floating<double>("cf64", ["fc64"]), new Integer<int>("ci32", 1L << 31, 0, ["cs32", "sc32"]), new Integer<uint>("cu32", 1L << 31, 1L << 31, []),
        new Integer<ushort>("cu16", 32768, 32767.5f, []), new Packed24(),
    ];

    public static string Names => string.Join(", ", All.Select(format => format.Name));

    public string Name => name;

    public int Bytes => 2 * componentBytes;

    public bool IsInteger => name[1] != 'f';

    public bool IsBigEndian { get; private set; }

    /// <summary>SigMF's name for it.</summary>
    public string Datatype => componentBytes == 1 ? name : name + (IsBigEndian ? "_be" : "_le");

    /// <summary>Finds a format by its own name, SigMF's, or a usual file extension.</summary>
    public static SampleFormat? Find(string text)
    {
        string[] parts = text.Trim().TrimStart('.').ToLowerInvariant().Split('_');
        if (Array.Find(All, format => format.IsCalled(parts[0])) is not SampleFormat found || parts[1..] is not ([] or ["le"] or ["be"]))
            return null;
        var copy = (SampleFormat)found.MemberwiseClone();
        copy.IsBigEndian = parts[^1] == "be";
        return copy;
    }

    /// <summary>The bytes may be changed.</summary>
    public void Decode(Span<byte> bytes, Span<Iq> samples)
    {
        Reorder(bytes);
        ToFloats(bytes, Iq.Floats(samples));
    }

    /// <summary>The samples may be changed. Those beyond an integer format's range are clipped.</summary>
    public void Encode(Span<Iq> samples, Span<byte> bytes)
    {
        FromFloats(Iq.Floats(samples), bytes);
        Reorder(bytes);
    }

    protected abstract void ToFloats(ReadOnlySpan<byte> bytes, Span<float> values);

    protected abstract void FromFloats(Span<float> values, Span<byte> bytes);

    private bool IsCalled(string text) => text == name || aliases.Contains(text);

    private void Reorder(Span<byte> bytes)
    {
        if (IsBigEndian != BitConverter.IsLittleEndian)
            return;
        if (componentBytes == 2)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, short>(bytes), MemoryMarshal.Cast<byte, short>(bytes));
        else if (componentBytes == 3)
            for (int at = 0; at < bytes.Length; at += 3)
                bytes.Slice(at, 3).Reverse();
        else if (componentBytes == 4)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, int>(bytes), MemoryMarshal.Cast<byte, int>(bytes));
        else if (componentBytes == 8)
            BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, long>(bytes), MemoryMarshal.Cast<byte, long>(bytes));
    }

    private class Floating<T>(string name, string[] aliases) : SampleFormat(name, Marshal.SizeOf<T>(), aliases)
        where T : unmanaged, INumber<T>
    {
        protected override void ToFloats(ReadOnlySpan<byte> bytes, Span<float> values) => TensorPrimitives.ConvertTruncating(MemoryMarshal.Cast<byte, T>(bytes), values);

        protected override void FromFloats(Span<float> values, Span<byte> bytes) => TensorPrimitives.ConvertSaturating<float, T>(values, MemoryMarshal.Cast<byte, T>(bytes));
    }

    private sealed class Integer<T>(string name, float fullScale, float zero, string[] aliases) : Floating<T>(name, aliases)
        where T : unmanaged, INumber<T>
    {
        protected override void ToFloats(ReadOnlySpan<byte> bytes, Span<float> values)
        {
            base.ToFloats(bytes, values);
            TensorPrimitives.Subtract(values, zero, values);
            TensorPrimitives.Multiply(values, 1 / fullScale, values);
        }

        protected override void FromFloats(Span<float> values, Span<byte> bytes)
        {
            TensorPrimitives.Multiply(values, fullScale, values);
            TensorPrimitives.Add(values, zero, values);
            TensorPrimitives.Round(values, values);
            base.FromFloats(values, bytes);
        }
    }

    // WAV has it, and SigMF does not.
    private sealed class Packed24() : SampleFormat("ci24", 3, [])
    {
        private const int FullScale = 1 << 23;

        protected override void ToFloats(ReadOnlySpan<byte> bytes, Span<float> values)
        {
            for (int n = 0; n < values.Length; n++)
                values[n] = (bytes[3 * n] | (bytes[(3 * n) + 1] << 8) | ((sbyte)bytes[(3 * n) + 2] << 16)) / (float)FullScale;
        }

        protected override void FromFloats(Span<float> values, Span<byte> bytes)
        {
            for (int n = 0; n < values.Length; n++)
            {
                int value = (int)Math.Clamp(MathF.Round(values[n] * FullScale), -FullScale, FullScale - 1);
                (bytes[3 * n], bytes[(3 * n) + 1], bytes[(3 * n) + 2]) = ((byte)value, (byte)(value >> 8), (byte)(value >> 16));
            }
        }
    }
}
