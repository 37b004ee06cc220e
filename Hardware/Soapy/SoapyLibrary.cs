using System.Runtime.InteropServices;
using NLog;
using SdrStack.Radio;

namespace SdrStack.Hardware.Soapy;

/// <summary>One driver module, and what came of loading it.</summary>
/// <param name="Path">Its file.</param>
/// <param name="Version">As it reports it.</param>
/// <param name="Drivers">The drivers that it registered.</param>
/// <param name="Error">The loader's complaint, if any.</param>
internal sealed record SoapyModule(string Path, string Version, string[] Drivers, string? Error);

/// <summary>The SoapySDR library: finding it, its modules, and its log.</summary>
internal static unsafe class SoapyLibrary
{
    /// <summary>Names the library's file, where it is not in a usual place.</summary>
    public const string PathVariable = "SDRSTACK_SOAPYSDR";

    private static readonly Logger Log = LogManager.GetLogger("SoapySDR");
    private static readonly Lazy<(string File, nint Handle)> Loaded = new(Load);
    private static readonly Dictionary<string, SoapyModule> Modules = [];

    public static string File => Loaded.Value.File;

    public static string Abi => Require(() => Marshal.PtrToStringUTF8(Native.SoapySDR_getABIVersion()) ?? "");

    public static string Version => Require(() => Marshal.PtrToStringUTF8(Native.SoapySDR_getLibVersion()) ?? "");

    public static string[] SearchPaths => Require(() => Owned.Texts(Native.SoapySDR_listSearchPaths(out nuint length), length));

    private static string[] ModulePaths => Require(() => Owned.Texts(Native.SoapySDR_listModules(out nuint length), length));

    /// <summary>Loads every module. That registers drivers but looks for no device.</summary>
    public static SoapyModule[] LoadAll() => [.. ModulePaths.Select(LoadModule)];

    /// <summary>Loads modules, the likeliest by name first, until one has the driver. Others stay unloaded.</summary>
    public static void RequireDriver(string driver)
    {
        string hint = driver == "lime" ? "lms" : driver;
        List<SoapyModule> tried = [];
        foreach (string path in ModulePaths.OrderByDescending(path => Path.GetFileName(path).Contains(hint, StringComparison.OrdinalIgnoreCase)))
        {
            tried.Add(LoadModule(path));
            if (tried[^1].Drivers.Contains(driver))
                return;
        }

        string failures = string.Concat(tried.Where(module => module.Error is not null).Select(module => $"; {module.Path} did not load: {module.Error}"));
        throw new RadioFaultException(
            $"SoapySDR (ABI {Abi}) has no '{driver}' driver in {string.Join(", ", SearchPaths)}{failures}; {InstallHint(driver)} or set SOAPY_SDR_PLUGIN_PATH");
    }

    public static string InstallHint(string driver) => driver switch
    {
        "lime" => "install soapysdr0.8-module-lms7",
        "uhd" or "remote" or "rtlsdr" or "hackrf" or "airspy" or "bladerf" => $"install soapysdr0.8-module-{driver}",
        _ => "install its module",
    };

    private static T Require<T>(Func<T> call)
    {
        _ = Loaded.Value;
        return call();
    }

    private static SoapyModule LoadModule(string path)
    {
        lock (Modules)
        {
            if (Modules.TryGetValue(path, out SoapyModule? known))
                return known;
            string error = Owned.Text(Native.SoapySDR_loadModule(path));
            Kwargs results = Owned.Args(Native.SoapySDR_getLoaderResult(path));
            string[] errors = [.. results.Values.Prepend(error).Where(text => text != "")];
            return Modules[path] = new(
                path, Owned.Text(Native.SoapySDR_getModuleVersion(path)), [.. results.Where(result => result.Value == "").Select(result => result.Key)],
                errors.Length > 0 ? string.Join("; ", errors).ReplaceLineEndings(" ") : null);
        }
    }

    private static (string File, nint Handle) Load()
    {
        // The unversioned name comes only with a development package, so it is tried late; 0.7 only to say what is wrong.
        string[] names = Environment.GetEnvironmentVariable(PathVariable) is { Length: > 0 } path ? [path]
            : OperatingSystem.IsWindows() ? ["SoapySDR.dll"]
            : OperatingSystem.IsMacOS() ? ["libSoapySDR.0.8.dylib", "/opt/homebrew/lib/libSoapySDR.0.8.dylib", "libSoapySDR.dylib"]
            : ["libSoapySDR.so.0.8", "libSoapySDR.so.0.8-3", "libSoapySDR.so.0.8-2", "libSoapySDR.so", "libSoapySDR.so.0.7"];
        string? reason = null;
        foreach (string name in names)
        {
            try
            {
                nint handle = NativeLibrary.Load(name);
                string abi = Marshal.PtrToStringUTF8(((delegate* unmanaged<nint>)NativeLibrary.GetExport(handle, nameof(Native.SoapySDR_getABIVersion)))()) ?? "";
                if (!abi.StartsWith("0.8", StringComparison.Ordinal))
                    throw new RadioFaultException($"{name} is SoapySDR with ABI {abi}, but 0.8 is needed; install libsoapysdr0.8 or name its file in {PathVariable}");
                NativeLibrary.SetDllImportResolver(typeof(Native).Assembly, (library, _, _) => library == Native.Library ? handle : 0);
                Native.SoapySDR_registerLogHandler(&OnLog);
                return (name, handle);
            }
            catch (Exception error) when (error is DllNotFoundException or BadImageFormatException or EntryPointNotFoundException)
            {
                reason ??= error.Message.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)[^1];
            }
        }

        throw new RadioFaultException($"SoapySDR 0.8 is not installed ({reason}); install libsoapysdr0.8 and a module for your radio, or name its file in {PathVariable}");
    }

    // Called from native threads too, so it must never throw. Level 9 is a driver's one-letter stream indicators.
    [UnmanagedCallersOnly]
    private static void OnLog(int level, nint message)
    {
        try
        {
            if (level < 9)
                Log.Log(level switch { <= 3 => LogLevel.Error, 4 => LogLevel.Warn, _ => LogLevel.Debug }, "driver: {0:l}", Marshal.PtrToStringUTF8(message));
        }
        catch (Exception)
        {
            // A log that cannot be written is no reason to end the process.
        }
    }
}
