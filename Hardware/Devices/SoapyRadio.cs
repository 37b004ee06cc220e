using System.Diagnostics;
using System.Runtime.InteropServices;
using NLog;
using SdrStack.Hardware.Settings;
using SdrStack.Hardware.Soapy;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Hardware.Devices;

/// <summary>Any SoapySDR device as a radio. Its time 0 is the first sample received after each start.</summary>
internal sealed class SoapyRadio : IRadio
{
    private const int TimeoutUs = 100_000, ClosingSamples = 64;

    // A USRP reports each packet of a backlog and a Lime only some, so reports count once in this long.
    private const double LateSeconds = 0.1;

    // A device that moves no samples for this long has gone: an unplugged Lime only ever times out.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1), StartingPatience = TimeSpan.FromSeconds(3), ClosingPatience = TimeSpan.FromSeconds(0.05);
    private static readonly Logger Log = LogManager.GetCurrentClassLogger();

    private readonly Device _device;
    private readonly SoapyStream _receiver;
    private readonly SoapyStream? _transmitter;
    private readonly Iq[] _scratch;
    private long _originNs, _received, _lastRead, _late, _lateUntil, _clipped;
    private long? _sent;
    private bool _started, _timed, _closing, _hasStatus = true;

    private SoapyRadio(RadioConfig config, RadioRequest request, Device device)
    {
        (Name, _device, Setup) = (config.Name, device, new(device, config, request));
        Identity = new Dictionary<string, string>(device.HardwareInfo) { ["driver"] = device.DriverKey, ["hardware"] = device.HardwareKey };
        Setup.Apply();
        Kwargs args = Setup.Profile.Family == DriverFamily.Lime ? Kwargs.Parse("latency=0,skipCal=true") : [];
        _receiver = new(device, Direction.Rx, Setup.Channels, args);
        try
        {
            _transmitter = request.TransmitHz is null ? null : new(device, Direction.Tx, Setup.Channels, args);
        }
        catch (RadioFaultException)
        {
            _receiver.Dispose();
            throw;
        }

        // Whole packets are read, because a Lime hides a gap inside a longer read and SoapyRemote leaves the rest of a
        // packet untimed. A USRP's packets are halved, to keep the delay near a millisecond.
        int limit = Setup.Profile.Family == DriverFamily.Uhd && SampleRate < 1.5e6 ? 1020 : IRadio.LongestBlock;
        BlockLength = Math.Clamp(_receiver.MTU, 1, limit);
        _scratch = new Iq[Math.Max(BlockLength, ClosingSamples) * Antennas];

        // All that a read or a write calls is compiled now, and not while the stream waits.
        Marshal.PrelinkAll(typeof(Native));
        Signal.Clip(_scratch, 1);
        _ = Signal.CountClipped(_scratch);
        LoopDelay = 1e-6 * SampleRate * (config.LoopDelays.FirstOrDefault(delay => delay.IsFor(SampleRate))?.Microseconds ?? Setup.Profile.LoopDelayUs(SampleRate));
    }

    public string Name { get; }

    public DeviceSetup Setup { get; }

    /// <summary>What the device says it is.</summary>
    public IReadOnlyDictionary<string, string> Identity { get; }

    public double SampleRate => Setup.SampleRate;

    public int Antennas => Setup.Channels.Length;

    public int BlockLength { get; }

    public double LoopDelay { get; }

    public long Late => Volatile.Read(ref _late);

    /// <summary>How often a device without timestamps has lost samples, of which nobody knows the number.</summary>
    public long Overflows { get; private set; }

    /// <summary>The share of the received samples that were at the converter's limit.</summary>
    public double ClippedShare => (double)Volatile.Read(ref _clipped) / Math.Max(1, Volatile.Read(ref _received) * Antennas);

    /// <summary>The selected ports and gains, in words.</summary>
    public string Ports => string.Join(", ", Setup.Ports.OrderBy(port => port.Key).Select(port =>
        $"{(port.Key == Direction.Rx ? "receive" : "transmit")} port {port.Value.Antenna} at {Quantity.Hertz(Math.Round(port.Value.FrequencyHz, MidpointRounding.ToEven))} with {port.Value.GainDb:0.##} dB"));

    /// <summary>In °C, if the device has a sensor for it.</summary>
    public double? Temperature => _device.ListSensors().Where(IsThermometer).Select(_device.ReadSensor)
        .Concat(_device.ListSensors(Direction.Rx, Setup.Channels[0]).Where(IsThermometer).Select(key => _device.ReadSensor(Direction.Rx, Setup.Channels[0], key)))
        .Select(Quantity.ParseNumber).FirstOrDefault();

    public static SoapyRadio Open(RadioConfig config, RadioRequest request)
    {
        TransmitConfig.Guard(config, request);
        Device device = OpenDevice(config);
        try
        {
            SoapyRadio radio = new(config, request, device);
            Log.Info($"{config.Name}: {device.HardwareKey} at {Quantity.Rate(radio.SampleRate)}, {radio.Ports}");
            return radio;
        }
        catch (Exception error)
        {
            device.Dispose();
            if (error is RadioFaultException)
                throw new RadioFaultException($"radio '{config.Name}' could not be set up: {error.Message}", error);
            throw;
        }
    }

    public static Device OpenDevice(RadioConfig config)
    {
        if (Device.Enumerate(config.Args).Length == 0)
            throw new RadioFaultException($"radio '{config.Name}': no device was found for {config.Args}; check its cable, its power and your permissions, and that no other program has it");
        try
        {
            return new(config.Args);
        }
        catch (RadioFaultException error)
        {
            throw new RadioFaultException($"radio '{config.Name}': {error.Message}", error);
        }
    }

    public void Start()
    {
        _receiver.Activate();
        _transmitter?.Activate();
        (_started, _closing, _received, _clipped, _lateUntil, _lastRead) = (false, false, 0, 0, long.MinValue, Stopwatch.GetTimestamp());
    }

    public int Receive(Span<Iq> samples, out long time)
    {
        int room = samples.Length / Antennas;
        ErrorCode code = _receiver.Read(samples[..room], samples[room..], TimeoutUs, out StreamResult result);
        int count = result.NumSamples;
        time = _received;
        if (count == 0)
        {
            Overflows += code == ErrorCode.Overflow && !_timed ? 1 : 0;
            if (code is ErrorCode.StreamError or ErrorCode.NotSupported || Stopwatch.GetElapsedTime(_lastRead) > (_started ? Patience : StartingPatience))
                throw new RadioFaultException($"it stopped delivering samples ({code}); was it unplugged?");
            return 0;
        }

        bool timed = (result.Flags & StreamFlags.HasTime) != 0;
        if (!_started)
            (_started, _timed, _originNs) = (true, timed, result.TimeNs);
        if (timed && _timed)
            time = (long)Math.Round((result.TimeNs - _originNs) * 1e-9 * SampleRate);
        if (Antennas > 1)
            samples.Slice(room, count).CopyTo(samples[count..]);
        Volatile.Write(ref _clipped, _clipped + Signal.CountClipped(samples[..(count * Antennas)]));
        Volatile.Write(ref _received, time + count);
        _lastRead = Stopwatch.GetTimestamp();
        return count;
    }

    public void Transmit(ReadOnlySpan<Iq> samples, long time)
    {
        if (!_timed)
            throw new RadioFaultException("it gives no timestamps, so it cannot transmit on time");

        // A USRP looks at timestamps only when a burst starts, and a Lime restamps what it still holds.
        if (_sent is long next && next != time)
            EndBurst(next);
        Span<Iq> limited = _scratch.AsSpan(0, samples.Length);
        samples.CopyTo(limited);
        Signal.Clip(limited, 1);
        Write(limited, time, StreamFlags.None);
        _sent = time + (samples.Length / Antennas);
        for (int events = 0; _hasStatus && events < 64 && _transmitter!.ReadStatus() is var code and not ErrorCode.Timeout; events++)
        {
            _hasStatus = code != ErrorCode.NotSupported;
            if (code is ErrorCode.TimeError or ErrorCode.Underflow)
                CountLate(time);
        }
    }

    public void Stop()
    {
        try
        {
            if (_sent is long end)
                Silence(end);
        }
        catch (RadioFaultException error)
        {
            Log.Debug($"{Name}: while silencing the transmitter: {error.Message}");
        }

        _sent = null;
        _transmitter?.Deactivate();
        _receiver.Deactivate();
    }

    public void Dispose()
    {
        Stop();
        _transmitter?.Dispose();
        _receiver.Dispose();
        _device.Dispose();
    }

    private static bool IsThermometer(string sensor) => sensor.EndsWith("temp", StringComparison.Ordinal);

    // A Lime holds its last sample and acknowledges nothing. So zeros go out twice, the second time untimed in case the
    // first were late, and the receiver's clock shows when they have left. That clock may lag behind a backlog, so
    // the wait is never very short.
    private void Silence(long end)
    {
        _closing = true;
        EndBurst(end);
        EndBurst(null);
        _device.SetGain(Direction.Tx, Setup.Channels[0], _device.GetGainRange(Direction.Tx, Setup.Channels[0]).Minimum);
        long since = Stopwatch.GetTimestamp(), gone = Math.Max(end, _received) + (4 * BlockLength);
        while (Stopwatch.GetElapsedTime(since).TotalMilliseconds < (_received < gone ? 250 : 10))
            Receive(_scratch.AsSpan(0, BlockLength * Antennas), out _);
    }

    private void CountLate(long time)
    {
        if (time < _lateUntil)
            return;
        _lateUntil = time + (long)(LateSeconds * SampleRate);
        Volatile.Write(ref _late, _late + 1);
    }

    private void EndBurst(long? time)
    {
        Span<Iq> zeros = _scratch.AsSpan(0, ClosingSamples * Antennas);
        zeros.Clear();
        Write(zeros, time, StreamFlags.EndBurst);
    }

    private void Write(ReadOnlySpan<Iq> samples, long? time, StreamFlags flags)
    {
        int count = samples.Length / Antennas;
        long since = Stopwatch.GetTimestamp();
        for (int done = 0; done < count;)
        {
            long timeNs = time is long start ? _originNs + (long)Math.Round((start + done) * 1e9 / SampleRate) : 0;
            ErrorCode code = _transmitter!.Write(
                samples[done..count], Antennas > 1 ? samples[(count + done)..] : default, flags | (time is null ? 0 : StreamFlags.HasTime), timeNs, TimeoutUs, out StreamResult result);
            done += result.NumSamples;
            if (code is ErrorCode.TimeError or ErrorCode.Underflow)
            {
                CountLate(time ?? 0);
                return;
            }

            if (code is not (ErrorCode.None or ErrorCode.Timeout) || (done < count && Stopwatch.GetElapsedTime(since) > (_closing ? ClosingPatience : Patience)))
                throw new RadioFaultException($"it stopped taking samples ({code}); was it unplugged?");
        }
    }
}
