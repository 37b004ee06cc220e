using System.Runtime.InteropServices;
using SdrStack.Air.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyTx.Gsm;

/// <summary>
/// True constant-envelope GMSK at four samples a symbol. The samples of two symbols depend on six neighbouring bits and
/// a sign, so a burst is copied together from a table. Every burst starts at the same phase.
/// </summary>
internal static class GmskModulator
{
    /// <summary>The envelope of every burst, which leaves the converter and the device's filters 6 dB of room.</summary>
    public const float Amplitude = 0.5f;

    /// <summary>The power rises and falls over this many samples, inside the guard period.</summary>
    public const int RampSamples = 14;

    private const int PairSamples = 2 * GsmTiming.SamplesPerSymbol;
    private static readonly Iq[] Pairs = [.. Enumerable.Range(0, 64 * PairSamples).Select(n => PairSample(n / PairSamples, n % PairSamples))];
    private static readonly float[] Ramp = [.. Enumerable.Range(1, RampSamples).Select(n => (1 - float.CosPi((float)n / (RampSamples + 1))) / 2)];

    /// <summary>Fills a timeslot with a burst, whose length is even, and silence after it.</summary>
    public static void Modulate(ReadOnlySpan<byte> bits, Span<Iq> slot, VectorWidth width = VectorWidth.Best)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(slot.Length, GsmTiming.SlotSamples);
        int symbols = bits.Length + (2 * GsmTiming.LeadingGuard);
        Span<Iq> burst = slot[..(symbols * GsmTiming.SamplesPerSymbol)];

        // The modulator is fed ones outside the burst. Three more on each side fill the table's window.
        Span<byte> padded = stackalloc byte[symbols + 6];
        padded.Fill(1);
        bits.CopyTo(padded[(GsmTiming.LeadingGuard + 3)..]);
        width.Run(new Kernel(padded, burst));

        float[] ramp = Ramp;
        for (int n = 0; n < ramp.Length; n++)
        {
            burst[n] *= ramp[n];
            burst[^(n + 1)] *= ramp[n];
        }

        slot[burst.Length..].Clear();
    }

    /// <summary>The noise variance in each sample that gives a burst this Es/N0.</summary>
    public static double NoisePower(double snrDb) => Amplitude * Amplitude * GsmTiming.SamplesPerSymbol / Decibels.ToPower(snrDb);

    // The window holds six differentially coded bits, oldest highest; the pair is its third and fourth.
    private static Iq PairSample(int window, int sample)
    {
        double quarters = 0;
        for (int i = 0; i < 6; i++)
            quarters += (1 - (2 * ((window >> (5 - i)) & 1))) * GmskPulse.Phase(((double)sample / GsmTiming.SamplesPerSymbol) + 1.5 - i);
        return Iq.FromTurns(quarters / 4) * Amplitude;
    }

    private readonly ref struct Kernel(ReadOnlySpan<byte> bits, Span<Iq> burst) : IKernel
    {
        private readonly ReadOnlySpan<byte> _bits = bits;
        private readonly Span<Iq> _burst = burst;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ReadOnlySpan<byte> bits = _bits;
            ref float table = ref MemoryMarshal.GetReference(Iq.Floats(Pairs.AsSpan()));
            ref float target = ref MemoryMarshal.GetReference(Iq.Floats(_burst));
            ReadOnlySpan<float> signs = [1, -1];
            int recent = 0b11111, negative = 0;
            for (int pair = 0, pairs = _burst.Length / PairSamples; pair < pairs; pair++)
            {
                recent = (recent << 2) | (bits[(2 * pair) + 5] << 1) | bits[(2 * pair) + 6];
                int window = (recent ^ (recent >> 1)) & 63;
                T sign = T.Broadcast(signs[negative]);
                for (int k = 0; k < 2 * PairSamples; k += T.Count)
                    (T.Load(in table, (window * 2 * PairSamples) + k) * sign).Store(ref target, (pair * 2 * PairSamples) + k);

                // The two symbols that now leave the window have made half a turn if they are alike, and none if not.
                negative ^= ~((window >> 5) ^ (window >> 4)) & 1;
            }
        }
    }
}
