using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SdrStack.Air.Coding;

/// <summary>Hard bits, one in each byte.</summary>
internal static class Bits
{
    public static byte[] Parse(string digits) => [.. digits.Select(digit => (byte)(digit - '0'))];

    /// <summary>Spreads octets out, least significant bit first, until <paramref name="bits"/> is full.</summary>
    public static void Unpack(ReadOnlySpan<byte> octets, Span<byte> bits)
    {
        for (int k = 0; k < bits.Length; k++)
            bits[k] = (byte)((octets[k >> 3] >> (k & 7)) & 1);
    }

    /// <summary>The inverse of <see cref="Unpack"/>. Unused high bits of the last octet are zero.</summary>
    public static void Pack(ReadOnlySpan<byte> bits, Span<byte> octets)
    {
        int whole = bits.Length / 8;
        ReadOnlySpan<Vector256<ushort>> vectors = Vector256.IsHardwareAccelerated ? MemoryMarshal.Cast<byte, Vector256<ushort>>(bits) : [];
        Span<uint> words = MemoryMarshal.Cast<byte, uint>(octets)[..vectors.Length];
        for (int n = 0; n < vectors.Length; n++)
            words[n] = (vectors[n] << 7).AsByte().ExtractMostSignificantBits();

        // The product gathers the low bit of each of eight bytes in its top byte.
        for (int n = 4 * vectors.Length; n < whole; n++)
            octets[n] = (byte)((BinaryPrimitives.ReadUInt64LittleEndian(bits[(8 * n)..]) * 0x0102040810204080) >> 56);
        if (bits.Length > 8 * whole)
            octets[whole] = (byte)ReadLowFirst(bits[(8 * whole)..]);
    }

    /// <summary>Spreads octets out, most significant bit first.</summary>
    public static void UnpackHighFirst(ReadOnlySpan<byte> octets, Span<byte> bits)
    {
        ReadOnlySpan<uint> words = Vector256.IsHardwareAccelerated ? MemoryMarshal.Cast<byte, uint>(octets) : [];
        Span<Vector256<byte>> vectors = MemoryMarshal.Cast<byte, Vector256<byte>>(bits)[..words.Length];
        for (int n = 0; n < words.Length; n++)
            vectors[n] = Spread(words[n], 0x0102040810204080);
        for (int n = 4 * words.Length; n < octets.Length; n++)
            BinaryPrimitives.WriteUInt64LittleEndian(bits.Slice(8 * n, 8), ((octets[n] * 0x8040201008040201) >> 7) & 0x0101010101010101);
    }

    /// <summary>A word's four octets, lowest first.</summary>
    /// <param name="word">The octets.</param>
    /// <param name="order">A mask for each bit of an octet in turn; by default the lowest comes first.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<byte> Spread(uint word, ulong order = 0x8040201008040201)
    {
        Vector256<byte> all = Vector256.Create(word).AsByte(), octets = Vector256.Create(0, 0x0101010101010101, 0x1212121212121212, 0x1313131313131313).AsByte();
        all = Vector256.IsHardwareAccelerated ? Vector256.Shuffle(all, octets)
            : Vector256.Create(Vector128.Shuffle(all.GetLower(), octets.GetLower()), Vector128.Shuffle(all.GetLower(), octets.GetUpper() & Vector128.Create((byte)3)));
        return Vector256.Min(all & Vector256.Create(order).AsByte(), Vector256<byte>.One);
    }

    /// <summary>picked[n] is the bit at places[n], which is not checked.</summary>
    public static void Pick(ref byte bits, ReadOnlySpan<ushort> places, Span<byte> picked)
    {
        ref byte target = ref MemoryMarshal.GetReference(picked[..places.Length]);
        ref ushort place = ref MemoryMarshal.GetReference(places);
        nint n = 0;
        for (nint last = places.Length - 4; n <= last; n += 4)
        {
            Unsafe.Add(ref target, n) = Unsafe.Add(ref bits, (nuint)Unsafe.Add(ref place, n));
            Unsafe.Add(ref target, n + 1) = Unsafe.Add(ref bits, (nuint)Unsafe.Add(ref place, n + 1));
            Unsafe.Add(ref target, n + 2) = Unsafe.Add(ref bits, (nuint)Unsafe.Add(ref place, n + 2));
            Unsafe.Add(ref target, n + 3) = Unsafe.Add(ref bits, (nuint)Unsafe.Add(ref place, n + 3));
        }

        for (; n < places.Length; n++)
            Unsafe.Add(ref target, n) = Unsafe.Add(ref bits, (nuint)Unsafe.Add(ref place, n));
    }

    /// <summary>The inverse of <see cref="UnpackHighFirst"/>. Unused low bits of the last octet are zero.</summary>
    public static void PackHighFirst(ReadOnlySpan<byte> bits, Span<byte> octets)
    {
        for (int n = 0; n < bits.Length / 8; n++)
            octets[n] = (byte)((BinaryPrimitives.ReadUInt64LittleEndian(bits[(8 * n)..]) * 0x8040201008040201) >> 56);
        if (bits.Length % 8 is > 0 and int left)
            octets[bits.Length / 8] = (byte)(ReadHighFirst(bits[^left..]) << (8 - left));
    }

    public static void WriteHighFirst(ulong value, Span<byte> bits)
    {
        for (int k = 0; k < bits.Length; k++)
            bits[k] = (byte)((value >> (bits.Length - 1 - k)) & 1);
    }

    public static ulong ReadHighFirst(ReadOnlySpan<byte> bits)
    {
        ulong value = 0;
        foreach (byte bit in bits)
            value = (value << 1) | bit;
        return value;
    }

    public static void WriteLowFirst(int value, Span<byte> bits)
    {
        for (int k = 0; k < bits.Length; k++)
            bits[k] = (byte)((value >> k) & 1);
    }

    public static int ReadLowFirst(ReadOnlySpan<byte> bits)
    {
        int value = 0;
        for (int k = 0; k < bits.Length; k++)
            value |= bits[k] << k;
        return value;
    }
}
