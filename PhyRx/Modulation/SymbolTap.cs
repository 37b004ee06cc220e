using SdrStack.Air.Modulation;
using SdrStack.Radio;
using SdrStack.Radio.Rings;

namespace SdrStack.PhyRx.Modulation;

/// <summary>
/// A test point after a receiver's equaliser. Now and then it takes some of a block's symbols, for the error vector
/// magnitude and the constellation. Like a log it is found through the thread, so no receiver has to be handed one.
/// </summary>
internal sealed class SymbolTap
{
    /// <summary>The most symbols that are taken from one block.</summary>
    public const int Points = 128;

    // Blocks are counted by their error's level, from −80 to 20 dB.
    private const int BinsPerDb = 20, LowestDb = -80;

    private readonly long[] _blocks = new long[100 * BinsPerDb];
    private readonly Iq[] _points = new Iq[Points];
    private int _count;
    private float _error, _weight;

    /// <summary>The tap of the station that this thread is stepping, while it wants a block.</summary>
    [field: ThreadStatic]
    public static SymbolTap? Current { get; set; }

    /// <summary>Where the symbols go, if anyone is looking.</summary>
    public SampleRing? Constellation { get; set; }

    /// <summary>The median block's r.m.s. distance from the nearest ideal points; null before the first block.</summary>
    public double? EvmPercent
    {
        get
        {
            long half = (_blocks.Sum() + 1) / 2, below = 0;
            int bin = Array.FindIndex(_blocks, count => (below += count) >= half);
            return half == 0 ? null : 100 * Decibels.ToAmplitude(LowestDb + ((bin + 0.5) / BinsPerDb));
        }
    }

    /// <summary>Takes a whole block, as it is given to <see cref="QamDemapper.DemapMatched"/>. Three bits in a symbol are 8-PSK.</summary>
    public void AddMatched(ReadOnlySpan<Iq> matched, ReadOnlySpan<Iq> weights, int bitsPerSymbol)
    {
        float unit = Qam.Unit(bitsPerSymbol), largest = (1 << (bitsPerSymbol / 2)) - 1;
        float Nearest(float value) => unit * Math.Clamp((2 * MathF.Floor(value / (2 * unit))) + 1, -largest, largest);
        for (int k = 0, count = Math.Min(Points, matched.Length); k < count; k++)
        {
            int n = k * matched.Length / count;
            Iq point = matched[n] * (1 / weights[n].I);
            Add(point, bitsPerSymbol == 3 ? Iq.FromTurns((MathF.Floor(point.Phase * 8 / float.Tau) + 0.5) / 8) : new(Nearest(point.I), Nearest(point.Q)), weights[n].I);
        }

        EndBlock();
    }

    /// <param name="point">An equalised symbol.</param>
    /// <param name="ideal">The nearest that could have been sent, at a mean power of 1.</param>
    /// <param name="weight">The channel's power there, so that a few symbols in a fade do not swamp the rest.</param>
    public void Add(Iq point, Iq ideal, float weight = 1)
    {
        if (_count == Points || !float.IsFinite(point.Power * weight))
            return;
        _points[_count++] = point;
        (_error, _weight) = (_error + (weight * (point - ideal).Power), _weight + weight);
    }

    public void EndBlock()
    {
        if (_weight > 0)
        {
            _blocks[Math.Clamp(int.CreateSaturating((Decibels.FromPower(_error / _weight) - LowestDb) * BinsPerDb), 0, _blocks.Length - 1)]++;
            Current = null;
            if (Constellation is not null && Constellation.TryClaim(out Span<Iq> block))
            {
                _points.AsSpan(0, _count).CopyTo(block);
                Constellation.Publish(0, _count);
            }
        }

        (_count, _error, _weight) = (0, 0, 0);
    }
}
