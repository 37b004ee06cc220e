using System.Numerics.Tensors;
using SdrStack.Air.Cdma;
using SdrStack.Air.Coding;
using SdrStack.PhyRx.Coding;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyRx.Cdma;

/// <summary>What came of a slot's traffic.</summary>
/// <param name="Answer">What to tell the sender.</param>
/// <param name="Header">The subpacket that was added to its packet, if one was.</param>
/// <param name="Ratio">The ratio by which it was weighted.</param>
/// <param name="Payload">The packet, the first time that it decodes. It lasts until the next slot.</param>
internal readonly record struct Reception(Acknowledgement Answer, Preamble? Header = null, LearnedRatio Ratio = default, ReadOnlyMemory<byte> Payload = default);

/// <summary>Adds up the subpackets of each interlace's packet, and decodes it.</summary>
internal sealed class PacketReceiver
{
    private const int Iterations = 8;

    private readonly SubpacketReader _reader = new();
    private readonly Packet[] _packets;
    private readonly byte[] _bits = new byte[PacketSize.LargestBits], _payload = new byte[PacketSize.All[^1].PayloadOctets];

    // For each size, the ring as places among its decoder's soft bits.
    private readonly (TurboDecoder Decoder, int[] Ring)[] _codes = [.. PacketSize.All.Select(size => new TurboDecoder(size.Interleaver, PacketSize.Parities))
        .Zip(PacketSize.All, (decoder, size) => (decoder, Array.ConvertAll(size.Ring, decoder.Place)))];

    public PacketReceiver() => _packets = [.. Enumerable.Range(0, CdmaTiming.Interlaces).Select(_ => new Packet(_codes.Max(code => code.Decoder.Length)))];

    /// <summary>Forgets every packet.</summary>
    public void Reset()
    {
        foreach (Packet packet in _packets)
            packet.Header = null;
    }

    /// <summary>Whether this interlace has an undecoded packet of a handset's that may be continued in this slot.</summary>
    public bool Awaits(long slot, int handset, LinkProfile profile) => At(slot) is { IsDecoded: false } packet && packet.IsLive(slot, handset, profile);

    /// <param name="slot">Its number.</param>
    /// <param name="handset">Whose subpackets are wanted.</param>
    /// <param name="profile">The cell's.</param>
    /// <param name="symbols">The slot.</param>
    /// <param name="trueRatio">For an experiment's reference curve only: replaces what would be learned.</param>
    public Reception Receive(long slot, int handset, LinkProfile profile, SlotDemodulator symbols, float? trueRatio = null)
    {
        Packet packet = At(slot);
        if ((_reader.ReadPreamble(profile, symbols.Traffic) ?? Continuation(slot, handset, profile)) is not Preamble header)
            return default;
        if (header.Handset != handset)
        {
            packet.Header = null;
            return default;
        }

        SubpacketLayout layout = new(profile, header, symbols.Periods);
        if (!packet.IsLive(slot, handset, profile) || (packet.Header?.Sequence, packet.Header?.Rate.Size) != (header.Sequence, header.Rate.Size))
            packet.Begin(slot - (header.Subpacket * CdmaTiming.Interlaces), _codes[header.Rate.Size.Index].Decoder.Length);
        if (packet.IsDecoded)
            return new(Acknowledgement.Ack);
        if (layout.HasPreamble)
            (packet.Header, packet.HeaderSlot) = (header, slot);
        if (layout.HasPreamble || layout.HasMessage)
            packet.Ratio = trueRatio is float known ? new(known) : _reader.ReadRatio(layout, symbols.Traffic, symbols.Noise);
        packet.Add(_codes[header.Rate.Size.Index].Ring, layout.RingStart, _reader.Demap(layout, symbols.Traffic, packet.Ratio.Ratio, symbols.Noise));

        PacketSize size = header.Rate.Size;
        packet.IsDecoded = packet.BitsHeard > size.InputBits && Decode(size, packet.Soft);
        return new(packet.IsDecoded ? Acknowledgement.Ack : Acknowledgement.Nak, header, packet.Ratio, _payload.AsMemory(0, packet.IsDecoded ? size.PayloadOctets : 0));
    }

    private Packet At(long slot) => _packets[slot % CdmaTiming.Interlaces];

    // Where only the first subpacket has a preamble, the others are known by their time.
    private Preamble? Continuation(long slot, int handset, LinkProfile profile) => !profile.EveryPreamble && Awaits(slot, handset, profile) && At(slot).Header is Preamble first
        ? first with { Subpacket = (int)((slot - At(slot).HeaderSlot) / CdmaTiming.Interlaces) }
        : null;

    private bool Decode(PacketSize size, Span<short> soft)
    {
        Span<byte> bits = _bits.AsSpan(0, size.InputBits), payload = bits[..(8 * size.PayloadOctets)];
        if (!_codes[size.Index].Decoder.Decode(soft, CdmaCodes.Crc24, Iterations, bits) || !CdmaCodes.Crc16.Holds(bits[..(payload.Length + CdmaCodes.Crc16.Length)]))
            return false;
        TensorPrimitives.Xor(payload, CdmaCodes.Scrambler.AsSpan(0, payload.Length), payload);
        Bits.PackHighFirst(payload, _payload);
        return true;
    }

    private sealed class Packet(int room)
    {
        private readonly Aligned<short> _soft = new(room);
        private long _began;
        private int _length;

        public Span<short> Soft => _soft.Span[.._length];

        /// <summary>The last preamble that was read; null if there is no packet.</summary>
        public Preamble? Header { get; set; }

        public long HeaderSlot { get; set; }

        public LearnedRatio Ratio { get; set; }

        public int BitsHeard { get; private set; }

        public bool IsDecoded { get; set; }

        public bool IsLive(long slot, int handset, LinkProfile profile) => Header?.Handset == handset && slot - _began < profile.Subpackets * CdmaTiming.Interlaces;

        public void Begin(long slot, int length)
        {
            (_began, _length, BitsHeard, IsDecoded) = (slot, length, 0, false);
            Soft.Clear();
        }

        public void Add(int[] ring, int start, ReadOnlySpan<short> soft)
        {
            Span<short> sums = Soft;
            for (int k = 0, at = start; k < soft.Length; k++, at = at + 1 == ring.Length ? 0 : at + 1)
                sums[ring[at]] += soft[k];
            TensorPrimitives.Clamp(sums, (short)-SoftBits.Limit, SoftBits.Limit, sums);
            BitsHeard += soft.Length;
        }
    }
}
