using SdrStack.PhyRx.Modulation;
using SdrStack.Radio;
using SdrStack.Radio.Rings;

namespace SdrStack.Stations.Running;

/// <summary>A station with test points before its receiver and after its equaliser. It never waits: what nobody has room for is not taken.</summary>
internal sealed class TappedStation(ISampleProcessor station, double sampleRate) : ISampleProcessor
{
    /// <summary>How many received samples are taken at a time.</summary>
    public const int Glimpse = 4096;

    // Neither is a multiple of any air interface's frame, so that every part of a frame is seen in turn.
    public const double GlimpseSeconds = 0.0473, SymbolSeconds = 0.0023;

    private long _time, _nextGlimpse, _nextSymbols;
    private int _filled;

    public int Lead => station.Lead;

    /// <summary>How far the station has got.</summary>
    public double Seconds => Volatile.Read(ref _time) / sampleRate;

    public SymbolTap Symbols { get; } = new();

    /// <summary>Where stretches of what is received go, if anyone is looking. Set it before the first step.</summary>
    public SampleRing? Glimpses { get; set; }

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        if (_time >= _nextGlimpse && Glimpses is not null && Glimpses.TryClaim(out Span<Iq> block))
        {
            int count = Math.Min(received.Length, Glimpse - _filled);
            received[..count].CopyTo(block[_filled..]);
            if ((_filled += count) == Glimpse)
            {
                Glimpses.Publish(_time, Glimpse);
                (_filled, _nextGlimpse) = (0, _time + (long)(GlimpseSeconds * sampleRate));
            }
        }

        bool due = _time >= _nextSymbols;
        SymbolTap.Current = due ? Symbols : null;
        station.Step(received, sent);
        if (due && SymbolTap.Current is null)
            _nextSymbols = _time + (long)(SymbolSeconds * sampleRate);
        SymbolTap.Current = null;
        Volatile.Write(ref _time, _time + received.Length);
    }
}
