using System.Runtime.InteropServices;
using SdrStack.Radio;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyRx.Modulation;

/// <summary>Weighs each received symbol by its own channel, so that copies from several antennas or ports can be added.</summary>
internal static class MatchedFilter
{
    /// <param name="heard">The symbols.</param>
    /// <param name="channel">What each was multiplied by.</param>
    /// <param name="scale">One over the noise.</param>
    /// <param name="matched">Receives heard · conj(channel) · scale.</param>
    /// <param name="weights">Receives |channel|² · scale, as both I and Q.</param>
    /// <param name="add">Adds to what those two hold.</param>
    /// <param name="width">Which copy of the kernel.</param>
    public static void Apply(ReadOnlySpan<Iq> heard, ReadOnlySpan<Iq> channel, float scale, Span<Iq> matched, Span<Iq> weights, bool add, VectorWidth width = VectorWidth.Best) =>
        width.Run(new Kernel(heard, channel[..heard.Length], scale, matched[..heard.Length], weights[..heard.Length], add));

    private readonly ref struct Kernel(ReadOnlySpan<Iq> heard, ReadOnlySpan<Iq> channel, float scale, Span<Iq> matched, Span<Iq> weights, bool add) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _heard = heard, _channel = channel;
        private readonly Span<Iq> _matched = matched, _weights = weights;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float heard = ref MemoryMarshal.GetReference(Iq.Floats(_heard)), channel = ref MemoryMarshal.GetReference(Iq.Floats(_channel));
            ref float matched = ref MemoryMarshal.GetReference(Iq.Floats(_matched)), weights = ref MemoryMarshal.GetReference(Iq.Floats(_weights));
            T gain = T.Broadcast(scale);
            int n = 0;
            for (int last = _heard.Length - (T.Count / 2); n <= last; n += T.Count / 2)
            {
                T y = T.Load(in heard, 2 * n), h = T.Load(in channel, 2 * n), scaled = h * gain, power = h * scaled;
                T value = y.Times(scaled, conjugate: true), weight = power + power.SwapPairs();
                (add ? value + T.Load(in matched, 2 * n) : value).Store(ref matched, 2 * n);
                (add ? weight + T.Load(in weights, 2 * n) : weight).Store(ref weights, 2 * n);
            }

            for (; n < _heard.Length; n++)
            {
                float weight = (_channel[n].Power * scale) + (add ? _weights[n].I : 0);
                (_matched[n], _weights[n]) = ((_heard[n] * _channel[n].Conjugate * scale) + (add ? _matched[n] : default), new(weight, weight));
            }
        }
    }
}
