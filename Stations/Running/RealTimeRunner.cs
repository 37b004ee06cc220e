using System.Runtime.ExceptionServices;
using SdrStack.Radio;
using SdrStack.Radio.Rings;

namespace SdrStack.Stations.Running;

/// <summary>Samples that never reached a station, which was given silence in their place.</summary>
/// <param name="Time">The station's time of the first.</param>
/// <param name="Count">How many.</param>
/// <param name="Doubtful">How many samples before them may be misplaced, as some drivers hide a gap inside a read.</param>
internal readonly record struct Gap(long Time, long Count, int Doubtful);

/// <summary>
/// Runs a station on a radio: one thread receives, one steps the station and one transmits, joined by rings. The
/// station's time is the radio's, less that of the first sample, whatever is lost on the way.
/// </summary>
internal sealed class RealTimeRunner : IDisposable
{
    private const double RingSeconds = 1;
    private const int GapsKept = 4096, LongestGapSeconds = 60;

    // Silence beats samples at the wrong time, so those that could not reach the radio in this long are not offered.
    private const double ShortestLeadSeconds = 0.0002;

    private readonly IRadio _radio;
    private readonly ISampleProcessor _station;
    private readonly bool _transmits;
    private readonly int _block, _antennas;
    private readonly SampleRing _received, _toSend;
    private readonly AutoResetEvent _receivedBell = new(false), _toSendBell = new(false);
    private readonly Iq[] _silence, _unsent;
    private readonly Gap[] _gaps = new Gap[GapsKept];
    private readonly Thread[] _threads;
    private long _time, _radioTime, _lateSamples, _lateRuns, _gapCount;
    private volatile bool _stopping;
    private bool _halted;
    private ExceptionDispatchInfo? _fault;

    /// <param name="radio">Tuned and not yet started.</param>
    /// <param name="station">Runs at the radio's rate.</param>
    /// <param name="transmits">Whether what the station sends goes to the radio.</param>
    public RealTimeRunner(IRadio radio, ISampleProcessor station, bool transmits = true)
    {
        (_radio, _station, _transmits, _antennas, _block) = (radio, station, transmits, radio.Antennas, radio.BlockLength * radio.Antennas);
        int blocks = (int)(RingSeconds * radio.SampleRate / radio.BlockLength) + 2;
        (_received, _toSend) = (new(blocks, _block), new(transmits ? blocks : 1, _block));
        (_silence, _unsent) = (new Iq[_block], new Iq[_block]);
        _threads = [NewThread("receive", ReceiveLoop), NewThread("station", StationLoop), NewThread("transmit", TransmitLoop)];
    }

    /// <summary>How far the station has got.</summary>
    public double Seconds => Volatile.Read(ref _time) / _radio.SampleRate;

    public long SamplesLost { get; private set; }

    /// <summary>How often samples were late: runs of them that were dropped here, and the radio's own reports.</summary>
    public long Late => Volatile.Read(ref _lateRuns) + _radio.Late;

    /// <summary>The samples that were dropped here.</summary>
    public long SamplesLate => Volatile.Read(ref _lateSamples);

    /// <summary>The first few thousand gaps.</summary>
    public ReadOnlySpan<Gap> Gaps => _gaps.AsSpan(0, (int)Math.Min(GapsKept, Volatile.Read(ref _gapCount)));

    public bool HasFailed => _fault is not null;

    public void Start()
    {
        _radio.Start();
        foreach (Thread thread in _threads)
            thread.Start();
    }

    /// <summary>Halts, and throws whatever made a thread fail.</summary>
    public void Stop()
    {
        Halt();
        _fault?.Throw();
    }

    public void Dispose()
    {
        Halt();
        _receivedBell.Dispose();
        _toSendBell.Dispose();
    }

    /// <summary>Tells the threads to end, and does not wait for them.</summary>
    public void Signal()
    {
        _stopping = true;
        _receivedBell.Set();
        _toSendBell.Set();
    }

    /// <summary>Ends the threads and silences the radio.</summary>
    public void Halt()
    {
        if (_halted)
            return;
        _halted = true;
        Signal();
        foreach (Thread thread in _threads.Where(thread => thread.IsAlive))
            thread.Join();
        _radio.Stop();
    }

    private Thread NewThread(string name, Action loop) => new(() =>
    {
        try
        {
            loop();
        }
        catch (Exception failure)
        {
            Interlocked.CompareExchange(ref _fault, ExceptionDispatchInfo.Capture(failure), null);
            _stopping = true;
        }
    })
    { Name = name, IsBackground = true, Priority = ThreadPriority.Highest };

    private void ReceiveLoop()
    {
        // A radio cannot wait: with the ring full, samples are read and dropped, and their timestamps show the gap.
        var overflow = new Iq[_block];
        while (!_stopping)
        {
            bool room = _received.TryClaim(out Span<Iq> block);
            int count = _radio.Receive(room ? block : overflow, out long time);
            if (count == 0)
                continue;
            Volatile.Write(ref _radioTime, time + count);
            if (room)
                _received.Publish(time, count * _antennas);
            _receivedBell.Set();
        }
    }

    private void StationLoop()
    {
        long origin = 0;
        for (int last = 0; Await(_received, _receivedBell, out SampleBlock block); _received.Release())
        {
            origin = last == 0 ? block.Time : origin;
            long missing = block.Time - origin - _time;
            if (missing < 0 || missing > LongestGapSeconds * _radio.SampleRate)
                throw new RadioFaultException($"its clock jumped by {missing / _radio.SampleRate:0.######} s; is another program using it?");
            if (missing > 0)
            {
                if (_gapCount < GapsKept)
                    _gaps[_gapCount] = new(_time, missing, last);
                Volatile.Write(ref _gapCount, _gapCount + 1);
                SamplesLost += missing;
            }

            for (; missing > 0 && !_stopping; missing -= _radio.BlockLength)
                Step(origin, _silence.AsSpan(0, (int)Math.Min(missing * _antennas, _block)));
            Step(origin, block.Samples);
            last = block.Samples.Length / _antennas;
        }
    }

    private void Step(long origin, ReadOnlySpan<Iq> received)
    {
        Span<Iq> claimed = default;
        bool room = _transmits && _toSend.TryClaim(out claimed);
        _station.Step(received, (room ? claimed : _unsent)[..received.Length]);
        if (room)
        {
            _toSend.Publish(origin + _time + _station.Lead - (long)Math.Round(_radio.LoopDelay), received.Length);
            _toSendBell.Set();
        }

        Volatile.Write(ref _time, _time + (received.Length / _antennas));
    }

    private void TransmitLoop()
    {
        long? next = null;
        for (bool wasLate = false; Await(_toSend, _toSendBell, out SampleBlock block); _toSend.Release())
        {
            bool late = block.Time < Volatile.Read(ref _radioTime) + (ShortestLeadSeconds * _radio.SampleRate);
            if (!late)
            {
                _radio.Transmit(block.Samples, block.Time);
                Volatile.Write(ref _lateSamples, _lateSamples + (block.Time - next ?? 0));
                next = block.Time + (block.Samples.Length / _antennas);
            }
            else if (!wasLate)
            {
                Volatile.Write(ref _lateRuns, _lateRuns + 1);
            }

            wasLate = late;
        }
    }

    private bool Await(SampleRing ring, AutoResetEvent bell, out SampleBlock block)
    {
        while (!ring.TryPeek(out block) && !_stopping)
            bell.WaitOne(20);
        return !_stopping;
    }
}
