using System.Runtime.InteropServices;

namespace SdrStack.Hardware.Soapy;

internal enum Direction
{
    Tx = 0,
    Rx = 1,
}

internal enum ErrorCode
{
    None = 0,
    Timeout = -1,
    StreamError = -2,
    Corruption = -3,
    Overflow = -4,
    NotSupported = -5,
    TimeError = -6,
    Underflow = -7,
}

[Flags]
internal enum StreamFlags
{
    None = 0,
    EndBurst = 2,
    HasTime = 4,
}

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct Range(double Minimum, double Maximum, double Step);

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct NativeKwargs(nuint Size, nint Keys, nint Values);

/// <summary>
/// SoapySDR 0.8's C API. Strings come back as pointers, because the marshaller would free borrowed ones; a C bool is
/// one byte, and a C long is 32 bits on Windows.
/// </summary>
internal static unsafe partial class Native
{
    public const string Library = "SoapySDR";

    [LibraryImport(Library)] public static partial nint SoapySDR_getABIVersion();
    [LibraryImport(Library)] public static partial nint SoapySDR_getLibVersion();
    [LibraryImport(Library)] public static partial void SoapySDR_registerLogHandler(delegate* unmanaged<int, nint, void> handler);
    [LibraryImport(Library)] public static partial void SoapySDR_free(nint memory);
    [LibraryImport(Library)] public static partial void SoapySDRStrings_clear(ref nint strings, nuint length);
    [LibraryImport(Library)] public static partial void SoapySDRKwargs_clear(ref NativeKwargs args);
    [LibraryImport(Library)] public static partial void SoapySDRKwargsList_clear(NativeKwargs* list, nuint length);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial int SoapySDRKwargs_set(ref NativeKwargs args, string key, string value);

    [LibraryImport(Library)] public static partial nint SoapySDR_listSearchPaths(out nuint length);
    [LibraryImport(Library)] public static partial nint SoapySDR_listModules(out nuint length);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial nint SoapySDR_loadModule(string path);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial NativeKwargs SoapySDR_getLoaderResult(string path);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial nint SoapySDR_getModuleVersion(string path);

    [LibraryImport(Library)] public static partial int SoapySDRDevice_lastStatus();
    [LibraryImport(Library)] public static partial nint SoapySDRDevice_lastError();
    [LibraryImport(Library)] public static partial NativeKwargs* SoapySDRDevice_enumerate(in NativeKwargs args, out nuint length);
    [LibraryImport(Library)] public static partial nint SoapySDRDevice_make(in NativeKwargs args);
    [LibraryImport(Library)] public static partial int SoapySDRDevice_unmake(nint device);
    [LibraryImport(Library)] public static partial nint SoapySDRDevice_getDriverKey(nint device);
    [LibraryImport(Library)] public static partial nint SoapySDRDevice_getHardwareKey(nint device);
    [LibraryImport(Library)] public static partial NativeKwargs SoapySDRDevice_getHardwareInfo(nint device);
    [LibraryImport(Library)] public static partial nuint SoapySDRDevice_getNumChannels(nint device, Direction direction);

    [LibraryImport(Library)] public static partial nint SoapySDRDevice_listAntennas(nint device, Direction direction, nuint channel, out nuint length);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial int SoapySDRDevice_setAntenna(nint device, Direction direction, nuint channel, string name);
    [LibraryImport(Library)] public static partial nint SoapySDRDevice_getAntenna(nint device, Direction direction, nuint channel);
    [LibraryImport(Library)] public static partial int SoapySDRDevice_setGainMode(nint device, Direction direction, nuint channel, byte automatic);
    [LibraryImport(Library)] public static partial int SoapySDRDevice_setGain(nint device, Direction direction, nuint channel, double value);
    [LibraryImport(Library)] public static partial double SoapySDRDevice_getGain(nint device, Direction direction, nuint channel);
    [LibraryImport(Library)] public static partial Range SoapySDRDevice_getGainRange(nint device, Direction direction, nuint channel);
    [LibraryImport(Library)] public static partial int SoapySDRDevice_setFrequency(nint device, Direction direction, nuint channel, double frequency, in NativeKwargs args);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SoapySDRDevice_setFrequencyComponent(nint device, Direction direction, nuint channel, string name, double frequency, in NativeKwargs args);
    [LibraryImport(Library)] public static partial double SoapySDRDevice_getFrequency(nint device, Direction direction, nuint channel);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial double SoapySDRDevice_getFrequencyComponent(nint device, Direction direction, nuint channel, string name);
    [LibraryImport(Library)] public static partial nint SoapySDRDevice_getFrequencyRange(nint device, Direction direction, nuint channel, out nuint length);
    [LibraryImport(Library)] public static partial int SoapySDRDevice_setSampleRate(nint device, Direction direction, nuint channel, double rate);
    [LibraryImport(Library)] public static partial double SoapySDRDevice_getSampleRate(nint device, Direction direction, nuint channel);
    [LibraryImport(Library)] public static partial nint SoapySDRDevice_getSampleRateRange(nint device, Direction direction, nuint channel, out nuint length);
    [LibraryImport(Library)] public static partial int SoapySDRDevice_setBandwidth(nint device, Direction direction, nuint channel, double bandwidth);
    [LibraryImport(Library)] public static partial double SoapySDRDevice_getBandwidth(nint device, Direction direction, nuint channel);
    [LibraryImport(Library)] public static partial nint SoapySDRDevice_getBandwidthRange(nint device, Direction direction, nuint channel, out nuint length);

    [LibraryImport(Library)] public static partial int SoapySDRDevice_setMasterClockRate(nint device, double rate);
    [LibraryImport(Library)] public static partial double SoapySDRDevice_getMasterClockRate(nint device);
    [LibraryImport(Library)] public static partial nint SoapySDRDevice_listClockSources(nint device, out nuint length);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial int SoapySDRDevice_setClockSource(nint device, string source);
    [LibraryImport(Library)] public static partial nint SoapySDRDevice_getClockSource(nint device);
    [LibraryImport(Library)] public static partial nint SoapySDRDevice_listSensors(nint device, out nuint length);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial nint SoapySDRDevice_readSensor(nint device, string key);
    [LibraryImport(Library)] public static partial nint SoapySDRDevice_listChannelSensors(nint device, Direction direction, nuint channel, out nuint length);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)] public static partial nint SoapySDRDevice_readChannelSensor(nint device, Direction direction, nuint channel, string key);
    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SoapySDRDevice_writeChannelSetting(nint device, Direction direction, nuint channel, string key, string value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint SoapySDRDevice_setupStream(nint device, Direction direction, string format, nuint[] channels, nuint count, in NativeKwargs args);
    [LibraryImport(Library)] public static partial int SoapySDRDevice_closeStream(nint device, nint stream);
    [LibraryImport(Library)] public static partial nuint SoapySDRDevice_getStreamMTU(nint device, nint stream);
    [LibraryImport(Library)] public static partial ErrorCode SoapySDRDevice_activateStream(nint device, nint stream, StreamFlags flags, long timeNs, nuint count);
    [LibraryImport(Library)] public static partial ErrorCode SoapySDRDevice_deactivateStream(nint device, nint stream, StreamFlags flags, long timeNs);
    [LibraryImport(Library)] public static partial int SoapySDRDevice_readStream(nint device, nint stream, void** buffers, nuint count, ref StreamFlags flags, ref long timeNs, CLong timeoutUs);
    [LibraryImport(Library)] public static partial int SoapySDRDevice_writeStream(nint device, nint stream, void** buffers, nuint count, ref StreamFlags flags, long timeNs, CLong timeoutUs);
    [LibraryImport(Library)] public static partial ErrorCode SoapySDRDevice_readStreamStatus(nint device, nint stream, ref nuint channels, ref StreamFlags flags, ref long timeNs, CLong timeoutUs);
}
