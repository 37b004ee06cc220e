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
    private readonly Iq[] _elements, _window, _spectrum;
    private readonly PortEstimator[] _ports;
    private float _noise;

    /// <param name="cell">Its ports are those whose channels are estimated.</param>
    public ResourceGrid(LteCell cell)
    {
        (_cell, _fft, _window, _spectrum, _elements) = (cell, new(cell.FftSize), new Iq[cell.FftSize], new Iq[cell.FftSize], new Iq[cell.Symbols * cell.Subcarriers]);
        ReferenceSignals references = new(cell);
        _ports = [.. Enumerable.Range(0, cell.Ports).Select(port => new PortEstimator(cell, references, port))];
    }

    /// <summary>What port 0's reference signals showed.</summary>
    public PortEstimator Reference => _ports[0];

    /// <summary>How many ports there seem to be, from whose reference signals are within 6 dB of port 0's.</summary>
    public int PortsShown => _ports.Length > 2 && _ports[2].Power + _ports[3].Power > Reference.Power / 2 ? 4 : _ports.Length > 1 && _ports[1].Power > Reference.Power / 4 ? 2 : 1;

    /// <summary>Transforms a subframe's symbols and estimates the channel.</summary>
    /// <param name="history">The carrier at the cell's rate.</param>
    /// <param name="start">When the subframe starts.</param>
    /// <param name="frequencyHz">Where the carrier is.</param>
    /// <param name="subframe">0 to 9.</param>
    /// <param name="symbols">How many are downlink.</param>
    public void Receive(SampleHistory history, double start, double frequencyHz, int subframe, int symbols)
    {
        // The window opens a third of the way back into the prefix, so that an early path does no harm.
        (int size, int half, long first) = (_fft.Size, _cell.Subcarriers / 2, (long)Math.Round(start) - (3 * _fft.Size / 128));
        double turns = -frequencyHz / _cell.SampleRate, early = (start - first) / size;
        for (int symbol = 0; symbol < symbols; symbol++)
        {
            Span<Iq> row = _elements.AsSpan(symbol * _cell.Subcarriers, _cell.Subcarriers);
            Mixer.Mix(history.Slice(first + _cell.SymbolStart(symbol), size), _window, turns * _cell.SymbolStart(symbol), turns);
            _fft.Forward(_window, _spectrum);
            Mixer.Mix(_spectrum.AsSpan(size - half), row[..half], -half * early, early);
            Mixer.Mix(_spectrum.AsSpan(1, half), row[half..], early, early);
        }

        foreach (PortEstimator port in _ports)
            port.Estimate(_elements, subframe, symbols);
        _noise = Math.Max(Reference.Noise, 1e-4f * Reference.Power);
    }

    /// <summary>Undoes transmit diversity and demaps.</summary>
    /// <param name="elements">Where a channel's symbols lie.</param>
    /// <param name="ports">How many ports sent it.</param>
    /// <param name="bitsPerSymbol">2, 4 or 6.</param>
    /// <param name="soft">Receives the bits, still scrambled.</param>
    public void Demap(ReadOnlySpan<int> elements, int ports, int bitsPerSymbol, Span<short> soft)
    {
        const float Root2 = 1.4142135f;
        float scale = float.IsNormal(_noise) ? SoftBits.PerNat / _noise : 0;
        for (int n = 0; ports == 1 && n < elements.Length; n++)
        {
            Iq channel = _ports[0].Channel[elements[n]];
            Demap(_elements[elements[n]] * channel.Conjugate * scale, channel.Power * scale, soft.Slice(n * bitsPerSymbol, bitsPerSymbol));
        }

        for (int n = 0; ports > 1 && n + 1 < elements.Length; n += 2)
        {
            (int a, int b, (int one, int other)) = (elements[n], elements[n + 1], Constellation.PortPair(ports, n / 2));
            (Iq[] first, Iq[] second) = (_ports[one].Channel, _ports[other].Channel);
            Iq x0 = (first[a].Conjugate * _elements[a]) + (second[b] * _elements[b].Conjugate), x1 = (first[b].Conjugate * _elements[b]) - (second[a] * _elements[a].Conjugate);
            Demap(x0 * (scale / Root2), (first[a].Power + second[b].Power) * scale / 2, soft.Slice(n * bitsPerSymbol, bitsPerSymbol));
            Demap(x1 * (scale / Root2), (first[b].Power + second[a].Power) * scale / 2, soft.Slice((n + 1) * bitsPerSymbol, bitsPerSymbol));
        }
    }

    // The matched value is the symbol times the weight, plus noise. Each later bit is the distance from a fold of the one before.
    private static void Demap(Iq matched, float weight, Span<short> soft)
    {
        float unit = Constellation.Unit(soft.Length), fold = unit * weight * (1 << (soft.Length / 2));
        (float i, float q) = matched;
        for (int k = 0; k < soft.Length; k += 2)
        {
            (soft[k], soft[k + 1]) = (SoftBits.Round(4 * unit * i), SoftBits.Round(4 * unit * q));
            fold /= 2;
            (i, q) = (fold - Math.Abs(i), fold - Math.Abs(q));
        }
    }
}
