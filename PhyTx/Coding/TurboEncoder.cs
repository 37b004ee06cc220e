using System.Buffers.Binary;
using System.Runtime.InteropServices;
using SdrStack.Air.Coding;

namespace SdrStack.PhyTx.Coding;

/// <summary>The turbo code of two 8-state encoders with feedback 1 + D² + D³. The first parity is 1 + D + D³, and the second, if any, 1 + D + D² + D³.</summary>
internal static class TurboEncoder
{
    /// <summary>The coded bits that end both trellises, with one parity.</summary>
    public const int TailBits = 12;

    /// <summary>Each input bit is followed by the first encoder's parities and the second's. Then come each encoder's three tail bits, each with its parities.</summary>
    public static void Encode(ReadOnlySpan<byte> input, ReadOnlySpan<int> interleaver, Span<byte> coded, int parities = 1)
    {
        (int step, int tail, int length) = (1 + (2 * parities), 3 * (1 + parities), (input.Length + 63) / 64);
        Span<byte> permuted = stackalloc byte[input.Length];
        Span<ulong> words = stackalloc ulong[length], streams = stackalloc ulong[4 * length];
        Span<int> states = stackalloc int[2];
        for (int k = 0; k < input.Length; k++)
            permuted[k] = input[interleaver[k]];
        for (int stream = 0; stream < 2 * parities; stream++)
        {
            Bits.Pack(stream < parities ? input : permuted, MemoryMarshal.AsBytes(words));
            states[stream / parities] = Parity(words, input.Length, streams[(stream * length)..], stream % parities == 1);
        }

        // Each step is written as eight bytes, of which the next step or the tails overwrite the spare ones.
        ReadOnlySpan<byte> octets = MemoryMarshal.AsBytes(streams);
        for (int first = 0, apart = 8 * length; first < input.Length; first += 8)
        {
            int at = first / 8;
            ulong four = octets[at] | ((ulong)octets[at + apart] << 8) | ((ulong)octets[at + (2 * apart)] << 16) | ((ulong)octets[at + (3 * apart)] << 24);
            for (int k = first, end = Math.Min(input.Length, first + 8); k < end; k++, four >>= 1)
                BinaryPrimitives.WriteUInt64LittleEndian(coded[(step * k)..], input[k] | ((four & 0x01010101) << 8));
        }

        for (int encoder = 0; encoder < 2; encoder++)
            Tail(states[encoder], coded.Slice((step * input.Length) + (encoder * tail), tail));
    }

    /// <summary>Runs one encoder on 64 bits at a time, first lowest; may work in place. Its feedback divides 1 + D⁷, so dividing by it is a running sum of every seventh bit.</summary>
    /// <returns>The last state, whose highest bit is the newest.</returns>
    public static int Parity(ReadOnlySpan<ulong> words, int count, Span<ulong> parity, bool second = false)
    {
        const ulong EverySeventh = 0x8102040810204081;
        words = words[..((count + 63) / 64)];
        ulong input = 0, fed = 0, earlier = 0;
        for (int n = 0; n < words.Length; n++)
        {
            // The sum within a word does not wait for the word before, whose last seven bits are repeated over it.
            ulong x = words[n], sum = x ^ (x << 2) ^ (x << 3) ^ (x << 4) ^ (input >> 62) ^ (input >> 61) ^ (input >> 60);
            sum ^= sum << 7;
            sum ^= sum << 14;
            sum ^= sum << 28;
            (earlier, fed, input) = (fed, sum ^ (sum << 56) ^ ((fed >> 57) * EverySeventh), x);
            parity[n] = fed ^ (fed << 1) ^ (fed << 3) ^ (earlier >> 63) ^ (earlier >> 61) ^ (second ? (fed << 2) ^ (earlier >> 62) : 0);
        }

        return (int)(new UInt128(fed, earlier) >> (62 + ((count - 1) & 63)) & 7);
    }

    /// <summary>The three steps from a state to state 0, each with one parity or two.</summary>
    public static void Tail(int state, Span<byte> coded)
    {
        for (int at = 0, step = coded.Length / 3; at < coded.Length; at += step, state >>= 1)
        {
            (coded[at], coded[at + 1]) = ((byte)((state ^ (state >> 1)) & 1), (byte)((state ^ (state >> 2)) & 1));
            if (step == 3)
                coded[at + 2] = (byte)(coded[at] ^ (state >> 2));
        }
    }
}
