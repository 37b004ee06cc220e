using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SdrStack.Air.Coding;

/// <summary>The scrambling sequence c(n) of TS 36.211 clause 7.2, from a 31-bit seed.</summary>
internal struct Gold
{
    private const int Discarded = 1600;

    // 128 bits of each register's output. They also obey the fourth power of its polynomial, which gives 64 more at once.
    private ulong _x1, _x1Next, _x2, _x2Next;

    public Gold(int seed)
    {
        (uint x1, uint x2, UInt128 first, UInt128 second) = (1, (uint)seed, 0, 0);
        for (int n = 0; n < 128; n += 28)
        {
            (first, second) = (first | ((UInt128)x1 << n), second | ((UInt128)x2 << n));
            x1 = (x1 >> 28) | (((x1 ^ (x1 >> 3)) << 4) >> 1);
            x2 = (x2 >> 28) | (((x2 ^ (x2 >> 1) ^ (x2 >> 2) ^ (x2 >> 3)) << 4) >> 1);
        }

        (_x1, _x1Next, _x2, _x2Next) = ((ulong)first, (ulong)(first >> 64), (ulong)second, (ulong)(second >> 64));
        for (int n = 0; n < Discarded; n += 64)
            Next();
    }

    /// <summary>Fills bits, one in each byte, with c(0) onwards.</summary>
    public static void Fill(int seed, Span<byte> bits)
    {
        bits.Clear();
        Scramble(seed, bits);
    }

    public static void Scramble(int seed, Span<byte> bits)
    {
        Gold gold = new(seed);
        Span<Vector256<byte>> vectors = MemoryMarshal.Cast<byte, Vector256<byte>>(bits[..(bits.Length & -64)]);
        for (int n = 0; n < vectors.Length; n += 2)
        {
            ulong word = gold.Next();
            vectors[n] ^= Bits.Spread((uint)word);
            vectors[n + 1] ^= Bits.Spread((uint)(word >> 32));
        }

        ulong last = gold.Next();
        for (int n = bits.Length & -64; n < bits.Length; n++, last >>= 1)
            bits[n] ^= (byte)(last & 1);
    }

    /// <summary>Changes the sign of each soft bit that was inverted.</summary>
    public static void Descramble(int seed, Span<short> soft)
    {
        Gold gold = new(seed);
        Span<Vector256<short>> vectors = MemoryMarshal.Cast<short, Vector256<short>>(soft[..(soft.Length & -64)]);
        Vector256<short> places = Vector256.Create(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, short.MinValue);
        for (int n = 0; n < vectors.Length; n += 4)
        {
            ulong word = gold.Next();
            for (int k = 0; k < 4; k++)
            {
                Vector256<short> inverted = Vector256.Equals(Vector256.Create((short)(word >> (16 * k))) & places, places);
                vectors[n + k] = (vectors[n + k] ^ inverted) - inverted;
            }
        }

        ulong last = gold.Next();
        for (int n = soft.Length & -64; n < soft.Length; n++, last >>= 1)
            soft[n] *= (short)(1 - (2 * (int)(last & 1)));
    }

    /// <summary>The next 64 bits, first lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Next()
    {
        ulong word = _x1 ^ _x2;
        (_x1, _x1Next) = (_x1Next, (_x1 >> 4) ^ (_x1 >> 16) ^ (_x1Next << 60) ^ (_x1Next << 48));
        (_x2, _x2Next) = (_x2Next, (_x2 >> 4) ^ (_x2 >> 8) ^ ((_x2 >> 12) ^ (_x2 >> 16)) ^ ((_x2Next << 60) ^ (_x2Next << 56) ^ ((_x2Next << 52) ^ (_x2Next << 48))));
        return word;
    }
}
