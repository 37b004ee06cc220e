using System.Runtime.CompilerServices;
using SdrStack.Air.Lte;
using SdrStack.PhyRx.Modulation;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte;

/// <summary>One received downlink subframe: its resource elements, each port's channel on them, and the soft bits that follow.</summary>
internal sealed class ResourceGrid
{
    /// <summary>The most elements that are combined at once.</summary>
    public const int Stretch = 576;

    private readonly OfdmDemodulator _demodulator;
    private readonly Antenna[] _antennas;
    private readonly Iq[] _heard = new Iq[Stretch], _channel = new Iq[Stretch], _matched = new Iq[Stretch], _weights = new Iq[Stretch];
    private readonly int _subcarriers;

    /// <param name="cell">Its ports are those whose channels are estimated.</param>
    /// <param name="antennas">How many receive it.</param>
    public ResourceGrid(LteCell cell, int antennas = 1)
    {
        ReferenceSignals references = new(cell);
        (_demodulator, _subcarriers) = (new(cell, uplink: false), cell.Subcarriers);
        _antennas = [.. Enumerable.Range(0, antennas).Select(_ => new Antenna(new Iq[cell.Symbols * cell.Subcarriers], new(cell, references)))];
    }

    /// <summary>What the reference signals showed on the first antenna.</summary>
    public DownlinkEstimator Reference => _antennas[0].Estimator;

    /// <summary>Transforms a subframe's symbols and estimates the channel.</summary>
    /// <param name="history">The carrier at the cell's rate.</param>
    /// <param name="start">When the subframe starts.</param>
    /// <param name="frequencyHz">Where the carrier is.</param>
    /// <param name="subframe">0 to 9.</param>
    /// <param name="symbols">How many are downlink.</param>
    /// <param name="antenna">Whose samples these are.</param>
    public void Receive(SampleHistory history, double start, double frequencyHz, int subframe, int symbols, int antenna = 0)
    {
        (Iq[] elements, DownlinkEstimator estimator) = _antennas[antenna];
        _demodulator.Demodulate(history, start, frequencyHz, symbols, elements);
        estimator.Estimate(elements, subframe, symbols);
        _antennas[antenna].Scale = Math.Max(estimator.Noise, 1e-4f * estimator.Power) is float noise && float.IsNormal(noise) ? 1 / noise : 0;
    }

    /// <summary>The SNR of a flat channel that could carry as much as this one.</summary>
    public float EffectiveSnr(int ports)
    {
        const int Step = 18;
        float bits = 0;
        for (int k = 0; k < _subcarriers; k += Step)
        {
            float snr = 0;
            foreach (Antenna antenna in _antennas)
            {
                for (int port = 0; port < ports; port++)
                    snr += antenna.Estimator.Channel(port)[k].Power * antenna.Scale / ports;
            }

            bits += MathF.Log2(1 + snr);
        }

        return float.Exp2M1(bits / ((_subcarriers + Step - 1) / Step));
    }

    /// <param name="elements">Where a channel's symbols lie.</param>
    /// <param name="ports">How many ports sent it.</param>
    /// <param name="bitsPerSymbol">2, 4 or 6.</param>
    /// <param name="soft">Receives the bits, still scrambled.</param>
    /// <param name="amplitudes">From a <see cref="PowerOffset"/>.</param>
    public void Demap(ReadOnlySpan<int> elements, int ports, int bitsPerSymbol, Span<short> soft, ReadOnlySpan<float> amplitudes = default)
    {
        for (int done = 0; done < elements.Length; done += Stretch)
        {
            ReadOnlySpan<Iq> matched = Combine(elements[done..Math.Min(elements.Length, done + Stretch)], ports, out ReadOnlySpan<Iq> weights);
            for (int n = 0; !amplitudes.IsEmpty && n < matched.Length; n++)
            {
                float amplitude = amplitudes[elements[done + n] / _subcarriers];
                (_matched[n], _weights[n]) = (_matched[n] * amplitude, _weights[n] * (amplitude * amplitude));
            }

            QamDemapper.DemapMatched(matched, weights, bitsPerSymbol, soft[(done * bitsPerSymbol)..]);
        }
    }

    /// <summary>Combines the antennas by their SNR, and undoes transmit diversity.</summary>
    /// <param name="elements">Up to a <see cref="Stretch"/>.</param>
    /// <param name="ports">How many ports sent them.</param>
    /// <param name="weights">Each symbol's SNR.</param>
    /// <param name="phichUnit">For a PHICH, its mapping unit.</param>
    /// <returns>Each symbol times its SNR, plus noise, until the next call.</returns>
    public ReadOnlySpan<Iq> Combine(ReadOnlySpan<int> elements, int ports, out ReadOnlySpan<Iq> weights, int? phichUnit = null)
    {
        Span<Iq> heard = _heard.AsSpan(0, elements.Length), channel = _channel.AsSpan(0, elements.Length);
        for (int pass = 0; pass < _antennas.Length * Math.Min(ports, 2); pass++)
        {
            Antenna antenna = _antennas[ports == 1 ? pass : pass / 2];
            if (ports == 1)
                Gather(antenna.Elements, antenna.Estimator.Channel(0), elements, heard, channel);
            else
                GatherPairs(antenna, elements, ports, phichUnit, pass % 2 == 1);
            MatchedFilter.Apply(heard, channel, antenna.Scale, _matched, _weights, add: pass > 0);
        }

        weights = _weights.AsSpan(0, elements.Length);
        return _matched.AsSpan(0, elements.Length);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Gather(ReadOnlySpan<Iq> grid, ReadOnlySpan<Iq> estimates, ReadOnlySpan<int> elements, Span<Iq> heard, Span<Iq> channel)
    {
        estimates = estimates[..grid.Length];
        heard = heard[..elements.Length];
        channel = channel[..elements.Length];
        for (int n = 0; n < elements.Length; n++)
        {
            int at = elements[n];
            heard[n] = grid[at];
            channel[n] = estimates[at];
        }
    }

    // The first port sends a pair as it is. The second sends it conjugated, exchanged, and with one sign changed.
    private void GatherPairs(Antenna antenna, ReadOnlySpan<int> elements, int ports, int? phichUnit, bool second)
    {
        const float Half = 0.70710678f;
        (Iq[] grid, Iq[] heard, Iq[] channel) = (antenna.Elements, _heard, _channel);
        ReadOnlySpan<Iq> even = antenna.Estimator.Channel(second ? ports / 2 : 0), odd = antenna.Estimator.Channel(second ? ports - 1 : (ports / 2) - 1);
        for (int n = 0; n + 1 < elements.Length; n += 2)
        {
            ReadOnlySpan<Iq> port = LteCell.PortPair(ports, n, phichUnit).First == 0 ? even : odd;
            (int a, int b) = (elements[n], elements[n + 1]);
            if (second)
                (heard[n], heard[n + 1], channel[n], channel[n + 1]) = (grid[b].Conjugate, grid[a].Conjugate, port[b].Conjugate * Half, port[a].Conjugate * -Half);
            else
                (heard[n], heard[n + 1], channel[n], channel[n + 1]) = (grid[a], grid[b], port[a] * Half, port[b] * Half);
        }
    }

    private sealed record Antenna(Iq[] Elements, DownlinkEstimator Estimator)
    {
        /// <summary>One over its noise.</summary>
        public float Scale { get; set; }
    }
}
