using System.Numerics.Tensors;
using SdrStack.Air.Cdma;
using SdrStack.Air.Coding;
using SdrStack.PhyTx.Coding;
using SdrStack.PhyTx.Modulation;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyTx.Cdma;

/// <summary>Makes a slot's traffic symbols, against a pilot symbol of 1: preamble, ratio message and a stretch of the packet's code.</summary>
internal sealed class SubpacketEncoder
{
    // Gray 8-PSK, by its bits, first lowest: the sign of I, the sign of Q, and whether Q is the larger.
    private static readonly Iq[] Psk8 = [.. Enumerable.Range(0, 8).Select(word =>
        Iq.FromTurns(word < 4 ? 1 / 16.0 : 3 / 16.0) is var point ? new Iq(point.I * (1 - (2 * (word & 1))), point.Q * (1 - (word & 2))) : default)];

    private readonly byte[] _input = new byte[PacketSize.LargestBits], _coded = new byte[PacketSize.All[^1].CodedBits], _data = new byte[(int)TrafficModulation.Qam16 * SubpacketLayout.MostSymbols];
    private int _dataBits;

    public ReadOnlySpan<byte> DataBits => _data.AsSpan(0, _dataBits);

    /// <summary>One copy of a preamble's own word, at unit power.</summary>
    public static void EncodePreamble(Preamble header, Span<Iq> symbols) => WordSymbols.Encode(header.Word, Preamble.Bits, 1, symbols);

    /// <param name="layout">What goes where.</param>
    /// <param name="ratioDb">The power, from the table.</param>
    /// <param name="payload">As many octets as the packet holds.</param>
    /// <param name="symbols">Room for the slot's.</param>
    public void Encode(SubpacketLayout layout, int ratioDb, ReadOnlySpan<byte> payload, Span<Iq> symbols)
    {
        Rate rate = layout.Header.Rate;
        if (layout.HasPreamble)
            EncodePreamble(layout.Header, symbols[..layout.Profile.PreambleWordSymbols]);
        for (int start = Preamble.Symbols; start < layout.PreambleSymbols; start += Preamble.Symbols)
            symbols[..Preamble.Symbols].CopyTo(symbols[start..]);

        float message = layout.Profile.Placement == RatioPlacement.Field ? MathF.Sqrt(RatioTable.Ratio(RatioTable.HighestDb - ratioDb)) : 1;
        for (int copy = 0; layout.HasMessage && copy < rate.Copies; copy++)
            WordSymbols.Map(RatioTable.Messages[ratioDb - RatioTable.LowestDb], message, symbols.Slice(layout.MessageStart(copy), RatioTable.MessageSymbols));

        EncodePacket(rate.Size, payload);
        Span<byte> data = _data.AsSpan(0, _dataBits = layout.DataBits);
        (int[] ring, byte[] coded) = (rate.Size.Ring, _coded);
        for (int k = 0, at = layout.RingStart; k < data.Length; k++, at = at + 1 == ring.Length ? 0 : at + 1)
            data[k] = coded[ring[at]];
        Map(data, rate.Modulation, symbols.Slice(layout.DataStart, layout.DataSymbols));
        Signal.Scale(symbols[..(layout.DataStart + layout.DataSymbols)], MathF.Sqrt(WalshChannels.SymbolEnergy(RatioTable.Ratio(ratioDb))));
    }

    private static void Map(ReadOnlySpan<byte> bits, TrafficModulation modulation, Span<Iq> symbols)
    {
        if (modulation != TrafficModulation.Psk8)
        {
            QamMapper.Map(bits, (int)modulation, symbols);
            return;
        }

        for (int n = 0; n < symbols.Length; n++)
            symbols[n] = Psk8[bits[3 * n] | (bits[(3 * n) + 1] << 1) | (bits[(3 * n) + 2] << 2)];
    }

    private void EncodePacket(PacketSize size, ReadOnlySpan<byte> payload)
    {
        Span<byte> input = _input.AsSpan(0, size.InputBits), bits = input[..(8 * size.PayloadOctets)];
        input[bits.Length..].Clear();
        Bits.UnpackHighFirst(payload[..size.PayloadOctets], bits);
        TensorPrimitives.Xor(bits, CdmaCodes.Scrambler.AsSpan(0, bits.Length), bits);
        CdmaCodes.Crc16.Append(input[..(bits.Length + CdmaCodes.Crc16.Length)]);
        CdmaCodes.Crc24.Append(input);
        TurboEncoder.Encode(input, size.Interleaver, _coded, PacketSize.Parities);
    }
}
