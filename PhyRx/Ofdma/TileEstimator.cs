using System.Runtime.InteropServices;
using SdrStack.Air.Ofdma;
using SdrStack.PhyTx.Ofdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Radio.Simd;
using static SdrStack.Air.Ofdma.Numerology;

namespace SdrStack.PhyRx.Ofdma;

/// <summary>
/// Estimates the channel and the noise of one tile: from its own pilots, or from the common pilots of three tiles.
/// The mean and the difference of the two pilot symbols are each smoothed over frequency, and give a line in time.
/// </summary>
internal sealed class TileEstimator
{
    private const int CommonTiles = 3;

    // How much weaker than the mean the difference is taken to be.
    private const int DifferenceDb = -15;

    private static readonly PilotComb Own = new(TileWidth / 2, 2, 0);

    // By the subcarrier of the first pilot, counted from the tile's own first: from two tiles below to three subcarriers above.
    private static readonly PilotComb?[] Common = [.. Enumerable.Range(-2 * TileWidth, CommonTiles * TileWidth).Select(first => (first & (TileWidth - 1)) < 4 ? new PilotComb(CommonTiles * TileWidth / 4, 4, first) : null)];

    private readonly Iq[] _mean = new Iq[TileWidth], _difference = new Iq[TileWidth], _smoothMean = new Iq[TileWidth], _smoothDifference = new Iq[TileWidth];
    private float _floor;

    /// <param name="map">Where the pilots are.</param>
    /// <param name="grid">The frame as received.</param>
    /// <param name="tile">Which tile.</param>
    /// <param name="matched">Receives each of the tile's elements, in its place, times the conjugate of its channel over the noise.</param>
    /// <param name="weights">Receives its SNR, as both I and Q.</param>
    public PilotReport Match(PortMap map, ReadOnlySpan<Iq> grid, int tile, Span<Iq> matched, Span<Iq> weights)
    {
        int spacing = map.PilotSpacing, first = ((map.HasCommonPilots ? Math.Clamp(tile - 1, 0, Tiles - CommonTiles) : tile) * TileWidth) + map.FirstPilot;
        PilotComb comb = map.HasCommonPilots ? Common[first - ((tile - 2) * TileWidth)]! : Own;
        ReadOnlySpan<Iq> earlySent = Pilots.Early(map), lateSent = Pilots.Late(map), earlyRow = grid[(PortMap.EarlyPilots * Subcarriers)..], lateRow = grid[(PortMap.LatePilots * Subcarriers)..];
        Span<Iq> mean = _mean.AsSpan(0, comb.Count), difference = _difference.AsSpan(0, comb.Count);
        Iq turn = default;
        for (int pilot = 0, at = first; pilot < mean.Length; pilot++, at += spacing)
        {
            Iq early = earlyRow[at] * earlySent[at].Conjugate, late = lateRow[at] * lateSent[at].Conjugate;
            (mean[pilot], difference[pilot]) = ((late + early) * 0.5f, (late - early) * 0.5f);
            turn += late * early.Conjugate;
        }

        Weigh(comb.Residue, mean, _smoothMean);
        Weigh(comb.Residue, difference, _smoothDifference);
        float measured = Math.Max(1e-20f, (Signal.Energy(_smoothMean) + Signal.Energy(_smoothDifference)) / comb.ResidueGain);
        float signal = ((Signal.Energy(mean) + Signal.Energy(difference)) / mean.Length) - measured;

        // A tile has few pilots, and believing too little noise does the harm. So none is taken to be quieter than a third of recent ones.
        _floor = _floor < 1e-6f * measured || !float.IsFinite(_floor) ? measured / 10 : _floor * (measured > _floor ? 1.02f : 0.96f);
        float noise = Math.Max(measured, _floor), snr = Math.Max(signal, 0) / noise, snrDb = 3.0103f * MathF.Log2((2 * snr) + 1e-3f);
        Weigh(comb.Smoother(snrDb), mean, _smoothMean);
        Weigh(comb.Smoother(snrDb + DifferenceDb), difference, _smoothDifference);
        VectorWidth.Best.Run(new Matching(_smoothMean, _smoothDifference, 1 / noise, grid[..Elements], tile, matched[..Elements], weights[..Elements]));
        int apart = PilotReport.SlopeSubcarriers / spacing;
        return new(1, signal, measured, MathF.Log2(1 + snr), turn, Signal.Correlate(mean[apart..], mean[..^apart]));
    }

    private static void Weigh(float[] weights, ReadOnlySpan<Iq> pilots, Span<Iq> sums) => VectorWidth.Best.Run(new WeightedSums(weights, pilots, sums[..TileWidth]));

    private readonly ref struct WeightedSums(float[] weights, ReadOnlySpan<Iq> pilots, Span<Iq> sums) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _pilots = pilots;
        private readonly Span<Iq> _sums = sums;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float table = ref MemoryMarshal.GetReference(weights.AsSpan(0, 2 * TileWidth * _pilots.Length));
            for (int k = 0; k < 2 * TileWidth; k += 2 * T.Count)
            {
                T low = default, high = default;
                for (int pilot = 0; pilot < _pilots.Length; pilot++)
                {
                    T value = T.LoadPair(in _pilots[pilot], 0);
                    low = low.PlusProduct(value, in table, (2 * TileWidth * pilot) + k);
                    high = high.PlusProduct(value, in table, (2 * TileWidth * pilot) + k + T.Count);
                }

                low.Store(ref Iq.Floats(_sums)[0], k);
                high.Store(ref Iq.Floats(_sums)[0], k + T.Count);
            }
        }
    }

    private readonly ref struct Matching(Iq[] mean, Iq[] difference, float scale, ReadOnlySpan<Iq> grid, int tile, Span<Iq> matched, Span<Iq> weights) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _grid = grid;
        private readonly Span<Iq> _matched = matched, _weights = weights;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            const float Middle = (PortMap.EarlyPilots + PortMap.LatePilots) / 2f, Reach = PortMap.LatePilots - Middle;
            ref readonly float heard = ref Iq.Floats(_grid)[2 * tile * TileWidth];
            ref float matched = ref Iq.Floats(_matched)[2 * tile * TileWidth], weights = ref Iq.Floats(_weights)[2 * tile * TileWidth];
            T gain = T.Broadcast(scale);
            for (int k = 0; k < 2 * TileWidth; k += T.Count)
            {
                T step = T.Load(in Iq.Floats(difference.AsSpan())[0], k) * T.Broadcast(1 / Reach);
                T channel = T.MultiplyAdd(step, T.Broadcast(-Middle), T.Load(in Iq.Floats(mean.AsSpan())[0], k));
                for (int at = k; at < 2 * Elements; at += 2 * Subcarriers, channel += step)
                {
                    T scaled = channel * gain, power = channel * scaled;
                    T.Load(in heard, at).Times(scaled, conjugate: true).Store(ref matched, at);
                    (power + power.SwapPairs()).Store(ref weights, at);
                }
            }
        }
    }
}
