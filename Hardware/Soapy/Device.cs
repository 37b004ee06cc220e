using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Radio;
using static SdrStack.Hardware.Soapy.Native;

namespace SdrStack.Hardware.Soapy;

/// <summary>A SoapySDR device, under the names of upstream's .NET binding. Whatever the driver throws becomes a <see cref="RadioFaultException"/>.</summary>
internal sealed unsafe class Device : IDisposable
{
    private nint _handle;

    /// <param name="args">They must name a driver, so that no other module looks for devices.</param>
    public Device(Kwargs args)
    {
        SoapyLibrary.RequireDriver(args["driver"]);
        _handle = Owned.Lend(args, native => Check(SoapySDRDevice_make(native), "open"));
    }

    public string DriverKey => Owned.Text(Check(SoapySDRDevice_getDriverKey(Handle)));

    public string HardwareKey => Owned.Text(Check(SoapySDRDevice_getHardwareKey(Handle)));

    public Kwargs HardwareInfo => Owned.Args(Check(SoapySDRDevice_getHardwareInfo(Handle)));

    public double MasterClockRate
    {
        get => Check(SoapySDRDevice_getMasterClockRate(Handle));
        set => Check(SoapySDRDevice_setMasterClockRate(Handle, value));
    }

    public string[] ClockSources => Owned.Texts(Check(SoapySDRDevice_listClockSources(Handle, out nuint length)), length);

    public string ClockSource
    {
        get => Owned.Text(Check(SoapySDRDevice_getClockSource(Handle)));
        set => Check(SoapySDRDevice_setClockSource(Handle, value));
    }

    internal nint Handle => _handle != 0 ? _handle : throw new ObjectDisposedException(nameof(Device));

    public static Kwargs[] Enumerate(Kwargs args)
    {
        SoapyLibrary.RequireDriver(args["driver"]);
        return Owned.Lend(args, native => Owned.ArgsList((NativeKwargs*)Check((nint)SoapySDRDevice_enumerate(native, out nuint length)), length));
    }

    public int GetNumChannels(Direction direction) => (int)Check(SoapySDRDevice_getNumChannels(Handle, direction));

    public string[] ListAntennas(Direction direction, uint channel) => Owned.Texts(Check(SoapySDRDevice_listAntennas(Handle, direction, channel, out nuint length)), length);

    public void SetAntenna(Direction direction, uint channel, string name) => Check(SoapySDRDevice_setAntenna(Handle, direction, channel, name));

    public string GetAntenna(Direction direction, uint channel) => Owned.Text(Check(SoapySDRDevice_getAntenna(Handle, direction, channel)));

    public void SetGainMode(Direction direction, uint channel, bool automatic) => Check(SoapySDRDevice_setGainMode(Handle, direction, channel, automatic ? (byte)1 : (byte)0));

    public void SetGain(Direction direction, uint channel, double value) => Check(SoapySDRDevice_setGain(Handle, direction, channel, value));

    public double GetGain(Direction direction, uint channel) => Check(SoapySDRDevice_getGain(Handle, direction, channel));

    public Range GetGainRange(Direction direction, uint channel) => Check(SoapySDRDevice_getGainRange(Handle, direction, channel));

    public void SetFrequency(Direction direction, uint channel, double frequency, Kwargs? args = null) =>
        Owned.Lend(args, native => Check(SoapySDRDevice_setFrequency(Handle, direction, channel, frequency, native)));

    public void SetFrequency(Direction direction, uint channel, string name, double frequency) =>
        Check(SoapySDRDevice_setFrequencyComponent(Handle, direction, channel, name, frequency, default));

    public double GetFrequency(Direction direction, uint channel) => Check(SoapySDRDevice_getFrequency(Handle, direction, channel));

    public double GetFrequency(Direction direction, uint channel, string name) => Check(SoapySDRDevice_getFrequencyComponent(Handle, direction, channel, name));

    public Range[] GetFrequencyRange(Direction direction, uint channel) =>
        Owned.Ranges(Check(SoapySDRDevice_getFrequencyRange(Handle, direction, channel, out nuint length)), length);

    public void SetSampleRate(Direction direction, uint channel, double rate) => Check(SoapySDRDevice_setSampleRate(Handle, direction, channel, rate));

    public double GetSampleRate(Direction direction, uint channel) => Check(SoapySDRDevice_getSampleRate(Handle, direction, channel));

    public Range[] GetSampleRateRange(Direction direction, uint channel) =>
        Owned.Ranges(Check(SoapySDRDevice_getSampleRateRange(Handle, direction, channel, out nuint length)), length);

    public void SetBandwidth(Direction direction, uint channel, double bandwidth) => Check(SoapySDRDevice_setBandwidth(Handle, direction, channel, bandwidth));

    public double GetBandwidth(Direction direction, uint channel) => Check(SoapySDRDevice_getBandwidth(Handle, direction, channel));

    public Range[] GetBandwidthRange(Direction direction, uint channel) =>
        Owned.Ranges(Check(SoapySDRDevice_getBandwidthRange(Handle, direction, channel, out nuint length)), length);

    public string[] ListSensors() => Owned.Texts(Check(SoapySDRDevice_listSensors(Handle, out nuint length)), length);

    public string ReadSensor(string key) => Owned.Text(Check(SoapySDRDevice_readSensor(Handle, key)));

    public string[] ListSensors(Direction direction, uint channel) => Owned.Texts(Check(SoapySDRDevice_listChannelSensors(Handle, direction, channel, out nuint length)), length);

    public string ReadSensor(Direction direction, uint channel, string key) => Owned.Text(Check(SoapySDRDevice_readChannelSensor(Handle, direction, channel, key)));

    public void WriteSetting(Direction direction, uint channel, string key, string value) => Check(SoapySDRDevice_writeChannelSetting(Handle, direction, channel, key, value), key);

    public void Dispose()
    {
        if (_handle != 0)
            _ = SoapySDRDevice_unmake(_handle);
        _handle = 0;
    }

    /// <summary>The status is kept for each thread until its next call, and a failed call's own result can look like any other.</summary>
    internal static T Check<T>(T result, [CallerMemberName] string call = "") => SoapySDRDevice_lastStatus() == 0
        ? result
        : throw new RadioFaultException($"{call} failed in the driver: {Marshal.PtrToStringUTF8(SoapySDRDevice_lastError())?.ReplaceLineEndings(" ")}");
}
