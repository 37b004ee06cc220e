using System.Runtime.InteropServices;
using SdrStack.Radio.Simd;

namespace SdrStack.Radio.Dsp;

/// <summary>Multiplies two signals, sample by sample.</summary>
internal static class Products
{
    /// <summary>product[n] = a[n]·b[n], or a[n]·conj(b[n]), for the length of a. May work in place.</summary>
    public static void Multiply(ReadOnlySpan<Iq> a, ReadOnlySpan<Iq> b, Span<Iq> product, bool conjugate = false, VectorWidth width = VectorWidth.Best) =>
        width.Run(new Kernel(a, b[..a.Length], product[..a.Length], conjugate ? -1 : 1));

    private readonly ref struct Kernel(ReadOnlySpan<Iq> a, ReadOnlySpan<Iq> b, Span<Iq> product, float sign) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _a = a, _b = b;
        private readonly Span<Iq> _product = product;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float a = ref MemoryMarshal.GetReference(Iq.Floats(_a)), b = ref MemoryMarshal.GetReference(Iq.Floats(_b)), product = ref MemoryMarshal.GetReference(Iq.Floats(_product));
            T onlyI = T.Broadcast(new Iq(1, 0)), onlyQ = T.Broadcast(new Iq(0, 1)), lessI = T.Broadcast(new Iq(-sign, 0)), plusQ = T.Broadcast(new Iq(0, sign));
            int n = 0;
            for (int last = _a.Length - (T.Count / 2); n <= last; n += T.Count / 2)
            {
                T x = T.Load(in a, 2 * n), y = T.Load(in b, 2 * n), swapped = y.SwapPairs();
                T.MultiplyAdd(x.SwapPairs(), T.MultiplyAdd(swapped, lessI, y * plusQ), x * T.MultiplyAdd(y, onlyI, swapped * onlyQ)).Store(ref product, 2 * n);
            }

            for (; n < _a.Length; n++)
                _product[n] = _a[n] * new Iq(_b[n].I, sign * _b[n].Q);
        }
    }
}
