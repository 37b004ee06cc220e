using SdrStack.Air.Cdma;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyRx.Modulation;
using SdrStack.PhyTx.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Cdma;

/// <summary>A subpacket's traffic-to-pilot ratio, as a receiver has learned it.</summary>
/// <param name="Ratio">Of powers.</param>
/// <param name="FellBack">Whether it is an estimate in place of a damaged message.</param>
internal readonly record struct LearnedRatio(float Ratio, bool FellBack = false);

/// <summary>Reads a slot's traffic symbols: the preamble, the ratio, and with that the soft bits.</summary>
internal sealed class SubpacketReader
{
    private readonly WordReader _reader = new(Preamble.Bits);
    private readonly Iq[] _mean = new Iq[Preamble.Symbols], _known = new Iq[Preamble.Symbols], _weights = new Iq[SubpacketLayout.MostSymbols], _matched = new Iq[SubpacketLayout.MostSymbols];
    private readonly short[] _soft = new short[(int)TrafficModulation.Qam16 * SubpacketLayout.MostSymbols];

    /// <summary>Tries ever more copies, as their number is not known until one try succeeds.</summary>
    public Preamble? ReadPreamble(LinkProfile profile, ReadOnlySpan<Iq> traffic)
    {
        foreach (int copies in Rate.CopyCounts)
        {
            if (_reader.Read(Mean(traffic, Preamble.Symbols, profile.PreambleWordSymbols, copies)) is ulong word && Preamble.From(word) is Preamble header)
                return header;
        }

        return null;
    }

    /// <summary>Learns the ratio in the cell's way. The subpacket has a preamble or a ratio message.</summary>
    public LearnedRatio ReadRatio(SubpacketLayout layout, ReadOnlySpan<Iq> traffic, float noise)
    {
        (LinkProfile profile, int copies) = (layout.Profile, layout.Header.Rate.Copies);
        if (profile.Method == RatioMethod.Assumed)
            return new(RatioTable.Ratio(profile.AssumedDb));
        if (layout.HasMessage)
        {
            ReadOnlySpan<Iq> message = Mean(traffic[layout.MessageStart(0)..], layout.MessageStart(1) - layout.MessageStart(0), RatioTable.MessageSymbols, copies);
            if (RatioEstimator.ReadMessage(message, noise / copies) is int db)
                return new(RatioTable.Ratio(db));
        }

        if (!layout.HasPreamble)
            return new(RatioEstimator.NonCoherent(traffic[layout.DataStart..], noise), FellBack: true);
        ReadOnlySpan<Iq> preamble = Mean(traffic, Preamble.Symbols, profile.PreambleWordSymbols, copies);
        if (profile.Method == RatioMethod.NonCoherent)
            return new(RatioEstimator.NonCoherent(preamble, noise / copies));
        Span<Iq> known = _known.AsSpan(0, preamble.Length);
        SubpacketEncoder.EncodePreamble(layout.Header, known);
        return new(RatioEstimator.Coherent(preamble, known, noise / copies), layout.HasMessage);
    }

    /// <summary>The ratio sets 16-QAM's thresholds, and the weight of every bit against those of other subpackets.</summary>
    public ReadOnlySpan<short> Demap(SubpacketLayout layout, ReadOnlySpan<Iq> traffic, float ratio, float noise)
    {
        float energy = WalshChannels.SymbolEnergy(ratio);
        Span<Iq> matched = _matched.AsSpan(0, layout.DataSymbols), weights = _weights.AsSpan(0, layout.DataSymbols);
        Span<short> soft = _soft.AsSpan(0, layout.DataBits);
        traffic[layout.DataStart..].CopyTo(matched);
        Signal.Scale(matched, MathF.Sqrt(energy) / noise);
        weights.Fill(new(energy / noise, energy / noise));
        SymbolTap.Current?.AddMatched(matched, weights, (int)layout.Header.Rate.Modulation);
        if (layout.Header.Rate.Modulation == TrafficModulation.Psk8)
            DemapPsk8(matched, soft);
        else
            QamDemapper.DemapMatched(matched, weights, (int)layout.Header.Rate.Modulation, soft);
        return soft;
    }

    // Max-log: each bit is the nearest point's match less that of the nearest with the other value.
    private static void DemapPsk8(ReadOnlySpan<Iq> matched, Span<short> soft)
    {
        const float Gain = 2 * SoftBits.PerNat, Cos = Gain * 0.92387953f, Sin = Gain * 0.38268343f;
        for (int n = 0; n < matched.Length; n++)
        {
            float i = Math.Abs(matched[n].I), q = Math.Abs(matched[n].Q), flat = (Cos * i) + (Sin * q), steep = (Sin * i) + (Cos * q), best = float.MaxNative(flat, steep);
            soft[3 * n] = SoftBits.Round(MathF.CopySign(best - float.MaxNative(flat - (2 * Cos * i), steep - (2 * Sin * i)), matched[n].I));
            soft[(3 * n) + 1] = SoftBits.Round(MathF.CopySign(best - float.MaxNative(flat - (2 * Sin * q), steep - (2 * Cos * q)), matched[n].Q));
            soft[(3 * n) + 2] = SoftBits.Round(flat - steep);
        }
    }

    private Span<Iq> Mean(ReadOnlySpan<Iq> symbols, int spacing, int length, int copies)
    {
        Span<Iq> mean = _mean.AsSpan(0, length);
        mean.Clear();
        for (int copy = 0; copy < copies; copy++)
            Signal.Add(symbols.Slice(copy * spacing, length), mean);
        Signal.Scale(mean, 1f / copies);
        return mean;
    }
}
