using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Radio.Simd;

namespace SdrStack.Radio.Dsp;

/// <summary>Shifts samples in frequency. The caller owns the phase, so any stretch of a stream can be mixed alone.</summary>
internal static class Mixer
{
    // Single-precision phasors are restarted this often, which keeps their error under −90 dB.
    private const int Stretch = 1024;

    /// <summary>output[n] = gain · input[n] · exp(j2π(phase + n·frequency)), in turns. May work in place.</summary>
    public static void Mix(
        ReadOnlySpan<Iq> input, Span<Iq> output, double phase, double frequency, float gain = 1,
        VectorWidth width = VectorWidth.Best)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(output.Length, input.Length);
        for (int start = 0; start < input.Length; start += Stretch)
        {
            int count = Math.Min(Stretch, input.Length - start);
            Iq first = Iq.FromTurns(phase + (start * frequency)) * gain;
            width.Run(new Kernel(input.Slice(start, count), output.Slice(start, count), first, frequency));
        }
    }

    private readonly ref struct Kernel(ReadOnlySpan<Iq> input, Span<Iq> output, Iq first, double frequency) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _input = input;
        private readonly Span<Iq> _output = output;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            // Each phasor is kept as (cos, cos) and (−sin, sin), the two factors of a complex product.
            int lanes = T.Count / 2;
            Span<Iq> cosines = stackalloc Iq[8], sines = stackalloc Iq[8];
            Iq phasor = first, step = Iq.FromTurns(frequency);
            for (int i = 0; i < lanes; i++, phasor *= step)
                (cosines[i], sines[i]) = (new(phasor.I, phasor.I), new(-phasor.Q, phasor.Q));

            // Two phasors a vector apart take turns, so that neither waits for its last product.
            Iq half = Iq.FromTurns(frequency * lanes), stride = Iq.FromTurns(2 * frequency * lanes);
            T strideCos = T.Broadcast(stride.I), strideSin = T.Broadcast(new Iq(-stride.Q, stride.Q));
            T cos = T.Load(in Iq.Floats(cosines)[0], 0), sin = T.Load(in Iq.Floats(sines)[0], 0), nextCos = cos, nextSin = sin;
            Turn(ref nextCos, ref nextSin, T.Broadcast(half.I), T.Broadcast(new Iq(-half.Q, half.Q)));
            ref float source = ref MemoryMarshal.GetReference(Iq.Floats(_input));
            ref float target = ref MemoryMarshal.GetReference(Iq.Floats(_output));
            (nint at, nint last) = (0, (2 * _input.Length) - T.Count);
            for (; at <= last - T.Count; at += 2 * T.Count)
            {
                Apply(ref source, ref target, at, cos, sin);
                Apply(ref source, ref target, at + T.Count, nextCos, nextSin);
                Turn(ref cos, ref sin, strideCos, strideSin);
                Turn(ref nextCos, ref nextSin, strideCos, strideSin);
            }

            if (at <= last)
            {
                Apply(ref source, ref target, at, cos, sin);
                (cos, sin, at) = (nextCos, nextSin, at + T.Count);
            }

            cos.Store(ref Iq.Floats(cosines)[0], 0);
            sin.Store(ref Iq.Floats(sines)[0], 0);
            for (int i = 0, n = (int)at / 2; n < _input.Length; n++, i++)
                _output[n] = _input[n] * new Iq(cosines[i].I, sines[i].Q);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Apply<T>(ref float source, ref float target, nint at, T cos, T sin)
            where T : struct, IFloats<T>
        {
            T x = T.Load(in source, at);
            T.MultiplyAdd(x.SwapPairs(), sin, x * cos).Store(ref target, at);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Turn<T>(ref T cos, ref T sin, T byCos, T bySin)
            where T : struct, IFloats<T> => (cos, sin) = (T.MultiplySubtractFrom(sin, bySin, cos * byCos), T.MultiplyAdd(cos, bySin, sin * byCos));
    }
}
