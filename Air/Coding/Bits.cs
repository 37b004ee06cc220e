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

        // The product gathers the low bit of each of eight bytes in its top byte.
        for (int n = 0; n < whole; n++)
            octets[n] = (byte)((BinaryPrimitives.ReadUInt64LittleEndian(bits[(8 * n)..]) * 0x0102040810204080) >> 56);
        if (bits.Length > 8 * whole)
            octets[whole] = (byte)ReadLowFirst(bits[(8 * whole)..]);
    }

    /// <summary>Spreads octets out, most significant bit first.</summary>
    public static void UnpackHighFirst(ReadOnlySpan<byte> octets, Span<byte> bits)
    {
        for (int n = 0; n < octets.Length; n++)
            BinaryPrimitives.WriteUInt64LittleEndian(bits.Slice(8 * n, 8), ((octets[n] * 0x8040201008040201) >> 7) & 0x0101010101010101);
    }

    /// <summary>The lowest 16 bits of a word, lowest first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<byte> Spread(ulong word) => Vector128.Min(
        Vector128.Shuffle(Vector128.CreateScalarUnsafe((uint)word).AsByte(), Vector128.Create(0, 0x0101010101010101).AsByte()) & Vector128.Create(0x8040201008040201).AsByte(), Vector128<byte>.One);

    /// <summary>The inverse of <see cref="Spread"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Gather(Vector128<byte> bits) => (bits.AsUInt16() << 7).AsByte().ExtractMostSignificantBits();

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
