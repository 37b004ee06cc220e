using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SdrStack.Air.Coding;

/// <summary>A cyclic check of up to 64 bits, with the first bit as the highest power. GSM inverts the remainder, and LTE does not.</summary>
internal sealed class Crc
{
    // The register is kept at the top of a word, so that every length shares one loop.
    private readonly ulong _polynomial;
    private readonly ulong[] _table = new ulong[8 * 256];

    // What the low and the high word of 128 bits become when 128 more follow.
    private readonly Vector128<ulong> _fold;
    private ulong _inversion = ulong.MaxValue, _start;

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

        // Each further table is for an octet that has one more after it.
        for (int n = 256; n < _table.Length; n++)
            _table[n] = ShiftOctet(_table[n - 256], 0);
        ulong Power(int power) => Enumerable.Range(0, power).Aggregate(1UL, (register, _) => Shift(register, 0));
        _fold = Vector128.Create(Power(128), Power(192));
    }

    /// <summary>D^16 + D^12 + D^5 + 1.</summary>
    public static Crc Ccitt { get; } = new(16, 12, 5, 0);

    public int Length { get; }

    /// <summary>One whose remainder is not inverted.</summary>
    public static Crc Plain(params int[] powers) => new(powers) { _inversion = 0 };

    /// <summary>One whose register starts at all ones, and whose remainder is not inverted.</summary>
    public static Crc Preset(params int[] powers) => new(powers) { _inversion = 0, _start = ulong.MaxValue << (64 - powers[0]) };

    public ulong OfBits(ReadOnlySpan<byte> bits)
    {
        ulong register = _start;
        for (; bits.Length >= 8; bits = bits[8..])
            register = ShiftOctet(register, (byte)((BinaryPrimitives.ReadUInt64LittleEndian(bits) * 0x8040201008040201) >> 56));
        foreach (byte bit in bits)
            register = Shift(register, bit);
        return (register ^ _inversion) >> (64 - Length);
    }

    /// <summary>Takes each octet's most significant bit first.</summary>
    public ulong OfOctets(ReadOnlySpan<byte> octets) => OfOctets(octets, 8 * octets.Length);

    /// <summary>Whether so many bits, packed with the first highest, end in their own check.</summary>
    public bool HoldsPacked(ReadOnlySpan<byte> octets, int bits)
    {
        BitReader reader = new(octets, 0);
        reader.Skip(bits - Length);
        return OfOctets(octets, bits - Length) == (ulong)reader.ReadLong(Length);
    }

    /// <summary>Fills the last <see cref="Length"/> bits of a word with the check of those before, plus a mask.</summary>
    public void Append(Span<byte> word, ulong mask = 0) => Bits.WriteHighFirst(OfBits(word[..^Length]) ^ mask, word[^Length..]);

    public bool Holds(ReadOnlySpan<byte> word, ulong mask = 0) => (OfBits(word[..^Length]) ^ mask) == Bits.ReadHighFirst(word[^Length..]);

    private ulong OfOctets(ReadOnlySpan<byte> octets, int bits)
    {
        ulong register = _start;
        if (Pclmulqdq.IsSupported && bits >= 256)
        {
            ReadOnlySpan<Vector128<byte>> pieces = MemoryMarshal.Cast<byte, Vector128<byte>>(octets[..(bits / 8)]);
            var reversed = Vector128.Create((byte)15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
            Vector128<ulong> sum = Vector128.Shuffle(pieces[0], reversed).AsUInt64() ^ Vector128.Create(0, register), fold = _fold;
            foreach (Vector128<byte> piece in pieces[1..])
                sum = Pclmulqdq.CarrylessMultiply(sum, fold, 0) ^ Pclmulqdq.CarrylessMultiply(sum, fold, 0x11) ^ Vector128.Shuffle(piece, reversed).AsUInt64();
            (register, bits) = (ShiftWord(ShiftWord(sum[1]) ^ sum[0]), bits % 128);
            octets = octets[(16 * pieces.Length)..];
        }

        for (; bits >= 64; bits -= 64, octets = octets[8..])
            register = ShiftWord(register ^ BinaryPrimitives.ReadUInt64BigEndian(octets));
        foreach (byte octet in octets[..(bits / 8)])
            register = ShiftOctet(register, octet);
        for (int k = 0; k < bits % 8; k++)
            register = Shift(register, (octets[bits / 8] >> (7 - k)) & 1);
        return (register ^ _inversion) >> (64 - Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong ShiftWord(ulong x) => _table[(byte)x] ^ _table[256 + (byte)(x >> 8)] ^ (_table[512 + (byte)(x >> 16)] ^ _table[768 + (byte)(x >> 24)])
        ^ (_table[1024 + (byte)(x >> 32)] ^ _table[1280 + (byte)(x >> 40)] ^ (_table[1536 + (byte)(x >> 48)] ^ _table[1792 + (byte)(x >> 56)]));

    private ulong Shift(ulong register, int bit) => (register << 1) ^ (((register >> 63) ^ (uint)bit) * _polynomial);

    private ulong ShiftOctet(ulong register, byte octet) => (register << 8) ^ _table[(register >> 56) ^ octet];
}
