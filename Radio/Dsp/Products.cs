using System.Runtime.InteropServices;
using SdrStack.Radio.Simd;

namespace SdrStack.Radio.Dsp;

/// <summary>Multiplies two signals, sample by sample.</summary>
internal static class Products
{
    /// <summary>product[n] = a[n]·b[n], or a[n]·conj(b[n]), for the length of a. May work in place.</summary>
    public static void Multiply(ReadOnlySpan<Iq> a, ReadOnlySpan<Iq> b, Span<Iq> product, bool conjugate = false, VectorWidth width = VectorWidth.Best) =>
        width.Run(new Kernel(a, b[..a.Length], product[..a.Length], conjugate));

    private readonly ref struct Kernel(ReadOnlySpan<Iq> a, ReadOnlySpan<Iq> b, Span<Iq> product, bool conjugate) : IKernel
    {
        private readonly ReadOnlySpan<Iq> _a = a, _b = b;
        private readonly Span<Iq> _product = product;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            ref float a = ref MemoryMarshal.GetReference(Iq.Floats(_a)), b = ref MemoryMarshal.GetReference(Iq.Floats(_b)), product = ref MemoryMarshal.GetReference(Iq.Floats(_product));
            (nint n, nint last) = (0, _a.Length - (T.Count / 2));
            for (; conjugate && n <= last; n += T.Count / 2)
                T.Load(in a, 2 * n).Times(T.Load(in b, 2 * n), conjugate: true).Store(ref product, 2 * n);
            for (; n <= last; n += T.Count / 2)
                T.Load(in a, 2 * n).Times(T.Load(in b, 2 * n)).Store(ref product, 2 * n);
            for (int rest = (int)n; rest < _a.Length; rest++)
                _product[rest] = _a[rest] * (conjugate ? _b[rest].Conjugate : _b[rest]);
        }
    }
}
