using System.Buffers.Binary;

namespace SdrStack.Air.Coding;

/// <summary>A cyclic check of up to 64 bits, with the first bit as the highest power. GSM inverts the remainder, and LTE does not.</summary>
internal sealed class Crc
{
    // The register is kept at the top of a word, so that every length shares one loop.
    private readonly ulong _polynomial;
    private readonly ulong[] _table = new ulong[256];
    private ulong _inversion = ulong.MaxValue;

    /// <param name="powers">The generator's powers, highest first.</param>
    public Crc(params int[] powers)
    {
        Length = powers[0];
        _polynomial = powers[1..].Aggregate(0UL, (sum, power) => sum | (1UL << (power + 64 - Length)));
        for (int octet = 0; octet < 256; octet++)
        {
            for (int k = 7; k >= 0; k--)
                _table[octet] = Shift(_table[octet], (octet >> k) & 1);
        }
    }

    /// <summary>D^16 + D^12 + D^5 + 1.</summary>
    public static Crc Ccitt { get; } = new(16, 12, 5, 0);

    public int Length { get; }

    /// <summary>One whose remainder is not inverted.</summary>
    public static Crc Plain(params int[] powers) => new(powers) { _inversion = 0 };

    public ulong OfBits(ReadOnlySpan<byte> bits)
    {
        ulong register = 0;
        for (; bits.Length >= 8; bits = bits[8..])
            register = ShiftOctet(register, (byte)((BinaryPrimitives.ReadUInt64LittleEndian(bits) * 0x8040201008040201) >> 56));
        foreach (byte bit in bits)
            register = Shift(register, bit);
        return (register ^ _inversion) >> (64 - Length);
    }

    /// <summary>Takes each octet's most significant bit first.</summary>
    public ulong OfOctets(ReadOnlySpan<byte> octets)
    {
        ulong register = 0;
        foreach (byte octet in octets)
            register = ShiftOctet(register, octet);
        return (register ^ _inversion) >> (64 - Length);
    }

    /// <summary>Fills the last <see cref="Length"/> bits of a word with the check of those before, plus a mask.</summary>
    public void Append(Span<byte> word, ulong mask = 0) => Bits.WriteHighFirst(OfBits(word[..^Length]) ^ mask, word[^Length..]);

    public bool Holds(ReadOnlySpan<byte> word, ulong mask = 0) => (OfBits(word[..^Length]) ^ mask) == Bits.ReadHighFirst(word[^Length..]);

    private ulong Shift(ulong register, int bit) => (register << 1) ^ (((register >> 63) ^ (uint)bit) * _polynomial);

    private ulong ShiftOctet(ulong register, byte octet) => (register << 8) ^ _table[(register >> 56) ^ octet];
}
