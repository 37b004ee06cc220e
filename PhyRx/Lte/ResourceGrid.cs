using SdrStack.Air.Lte;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte;

/// <summary>One received subframe: its resource elements, each port's channel on them, and the soft bits that follow.</summary>
internal sealed class ResourceGrid
{
    private readonly LteCell _cell;
    private readonly Fft _fft;
    private readonly Iq[] _window, _spectrum;
    private readonly Antenna[] _antennas;

    /// <param name="cell">Its ports are those whose channels are estimated.</param>
    /// <param name="antennas">How many receive it.</param>
    public ResourceGrid(LteCell cell, int antennas = 1)
    {
        (_cell, _fft, _window, _spectrum) = (cell, new(cell.FftSize), new Iq[cell.FftSize], new Iq[cell.FftSize]);
        ReferenceSignals references = new(cell);
        _antennas = [.. Enumerable.Range(0, antennas).Select(_ =>
            new Antenna(new Iq[cell.Symbols * cell.Subcarriers], [.. Enumerable.Range(0, cell.Ports).Select(port => new PortEstimator(cell, references, port))]))];
    }

    /// <summary>What port 0's reference signals showed on the first antenna.</summary>
    public PortEstimator Reference => _antennas[0].Ports[0];

    /// <summary>How many ports there seem to be, from whose reference signals are within 6 dB of port 0's.</summary>
    public int PortsShown => _antennas[0].Ports switch
    {
        [_, _, var third, var fourth] when third.Power + fourth.Power > Reference.Power / 2 => 4,
        [_, var second, ..] when second.Power > Reference.Power / 4 => 2,
        _ => 1,
    };

    /// <summary>Transforms a subframe's symbols and estimates the channel.</summary>
    /// <param name="history">The carrier at the cell's rate.</param>
    /// <param name="start">When the subframe starts.</param>
    /// <param name="frequencyHz">Where the carrier is.</param>
    /// <param name="subframe">0 to 9.</param>
    /// <param name="symbols">How many are downlink.</param>
    /// <param name="antenna">Whose samples these are.</param>
    public void Receive(SampleHistory history, double start, double frequencyHz, int subframe, int symbols, int antenna = 0)
    {
        (Iq[] elements, PortEstimator[] ports) = _antennas[antenna];

        // The window opens a third of the way back into the prefix, so that an early path does no harm.
        (int size, int half, long first) = (_fft.Size, _cell.Subcarriers / 2, (long)Math.Round(start) - (3 * _fft.Size / 128));
        double turns = -frequencyHz / _cell.SampleRate, early = (start - first) / size;
        for (int symbol = 0; symbol < symbols; symbol++)
        {
            Span<Iq> row = elements.AsSpan(symbol * _cell.Subcarriers, _cell.Subcarriers);
            Mixer.Mix(history.Slice(first + _cell.SymbolStart(symbol), size), _window, turns * _cell.SymbolStart(symbol), turns);
            _fft.Forward(_window, _spectrum);
            Mixer.Mix(_spectrum.AsSpan(size - half), row[..half], -half * early, early);
            Mixer.Mix(_spectrum.AsSpan(1, half), row[half..], early, early);
        }

        foreach (PortEstimator port in ports)
            port.Estimate(elements, subframe, symbols);
        _antennas[antenna].Scale = Math.Max(ports[0].Noise, 1e-4f * ports[0].Power) is float noise && float.IsNormal(noise) ? SoftBits.PerNat / noise : 0;
    }

    /// <summary>Combines the antennas by their SNR, undoes transmit diversity and demaps.</summary>
    /// <param name="elements">Where a channel's symbols lie.</param>
    /// <param name="ports">How many ports sent it.</param>
    /// <param name="bitsPerSymbol">2, 4 or 6.</param>
    /// <param name="soft">Receives the bits, still scrambled.</param>
    public void Demap(ReadOnlySpan<int> elements, int ports, int bitsPerSymbol, Span<short> soft)
    {
        const float Root2 = 1.4142135f;
        for (int n = 0; ports == 1 && n < elements.Length; n++)
        {
            (Iq matched, float weight) = (default, 0);
            foreach (Antenna antenna in _antennas)
            {
                Iq channel = antenna.Ports[0].Channel[elements[n]];
                matched += antenna.Elements[elements[n]] * channel.Conjugate * antenna.Scale;
                weight += channel.Power * antenna.Scale;
            }

            Demap(matched, weight, soft.Slice(n * bitsPerSymbol, bitsPerSymbol));
        }

        for (int n = 0; ports > 1 && n + 1 < elements.Length; n += 2)
        {
            (int a, int b, (int one, int other)) = (elements[n], elements[n + 1], LteCell.PortPair(ports, n / 2));
            (Iq x0, Iq x1, float weight0, float weight1) = (default, default, 0, 0);
            foreach (Antenna antenna in _antennas)
            {
                (Iq[] heard, Iq[] first, Iq[] second, float scale) = (antenna.Elements, antenna.Ports[one].Channel, antenna.Ports[other].Channel, antenna.Scale);
                x0 += ((first[a].Conjugate * heard[a]) + (second[b] * heard[b].Conjugate)) * (scale / Root2);
                x1 += ((first[b].Conjugate * heard[b]) - (second[a] * heard[a].Conjugate)) * (scale / Root2);
                weight0 += (first[a].Power + second[b].Power) * scale / 2;
                weight1 += (first[b].Power + second[a].Power) * scale / 2;
            }

            Demap(x0, weight0, soft.Slice(n * bitsPerSymbol, bitsPerSymbol));
            Demap(x1, weight1, soft.Slice((n + 1) * bitsPerSymbol, bitsPerSymbol));
        }
    }

    // The matched value is the symbol times the weight, plus noise. Each later bit is the distance from a fold of the one before.
    private static void Demap(Iq matched, float weight, Span<short> soft)
    {
        float unit = Air.Modulation.Qam.Unit(soft.Length), fold = unit * weight * (1 << (soft.Length / 2));
        (float i, float q) = matched;
        for (int k = 0; k < soft.Length; k += 2)
        {
            (soft[k], soft[k + 1]) = (SoftBits.Round(4 * unit * i), SoftBits.Round(4 * unit * q));
            fold /= 2;
            (i, q) = (fold - Math.Abs(i), fold - Math.Abs(q));
        }
    }

    private sealed record Antenna(Iq[] Elements, PortEstimator[] Ports)
    {
        /// <summary>What turns a power into soft-bit units of its noise.</summary>
        public float Scale { get; set; }
    }
}
