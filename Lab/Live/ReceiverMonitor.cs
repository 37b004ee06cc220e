using SdrStack.Lab.Runs;
using SdrStack.PhyRx.Modulation;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Radio.Rings;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Live;

/// <summary>Turns what one station's test points give into a spectrum, a waterfall and a constellation, off the sample path.</summary>
internal sealed class ReceiverMonitor
{
    private const int Bins = 256, Rows = 100, Symbols = 1536, Averaged = 10;

    // Hann's window, scaled so that a tone at full scale gives 1.
    private static readonly float[] Window = [.. Enumerable.Range(0, Bins).Select(n => (1 - MathF.Cos(float.Tau * n / Bins)) / Bins)];

    private readonly Member _member;
    private readonly ICellPlan _cell;
    private readonly SampleRing _glimpses = new(8, TappedStation.Glimpse), _blocks = new(32, SymbolTap.Points);
    private readonly Fft _fft = new(Bins);
    private readonly Iq[] _windowed = new Iq[Bins], _spectrum = new Iq[Bins], _symbols = new Iq[Symbols];
    private readonly float[] _power = new float[Bins], _mean = new float[Bins];
    private readonly byte[] _waterfall = new byte[Rows * Bins];
    private long _rows, _symbolCount;

    public ReceiverMonitor(Member member, ICellPlan cell) => (_member, _cell, member.Tapped.Glimpses, member.Tapped.Symbols.Constellation) = (member, cell, _glimpses, _blocks);

    public void Update()
    {
        for (; _glimpses.TryPeek(out SampleBlock glimpse); _glimpses.Release())
            AddRow(glimpse.Samples);
        for (; _blocks.TryPeek(out SampleBlock block); _blocks.Release())
        {
            foreach (Iq symbol in block.Samples)
                _symbols[_symbolCount++ % Symbols] = symbol;
        }
    }

    public ReceiverView View() => new(
        _member.Name, _member.IsBase ? _cell.UplinkHz : _cell.DownlinkHz, _cell.SampleRate, _rows == 0 ? [] : Array.ConvertAll(_mean, power => MathF.Round((float)Decibels.FromPower(power), 1)),
        _waterfall[..(Bins * (int)Math.Min(_rows, Rows))], Array.ConvertAll(Iq.Floats(_symbols.AsSpan(0, (int)Math.Min(_symbolCount, Symbols))).ToArray(), value => MathF.Round(value, 3)),
        _member.Tapped.Symbols.EvmPercent);

    private void AddRow(ReadOnlySpan<Iq> samples)
    {
        Array.Clear(_power);
        for (int start = 0; start < samples.Length; start += Bins)
        {
            for (int n = 0; n < Bins; n++)
                _windowed[n] = samples[start + n] * Window[n];
            _fft.Forward(_windowed, _spectrum);
            for (int bin = 0; bin < Bins; bin++)
                _power[bin] += _spectrum[(bin + (Bins / 2)) % Bins].Power * Bins / samples.Length;
        }

        if (!Array.TrueForAll(_power, float.IsFinite))
            return;
        Array.Copy(_waterfall, 0, _waterfall, Bins, _waterfall.Length - Bins);
        _rows++;
        for (int bin = 0; bin < Bins; bin++)
            (_mean[bin], _waterfall[bin]) = (float.Lerp(_mean[bin], _power[bin], 1f / Math.Min(_rows, Averaged)), byte.CreateSaturating(-2 * Decibels.FromPower(_power[bin])));
    }
}
