using System.Runtime.InteropServices;
using SdrStack.Radio;

namespace SdrStack.Benchmarks.Peers;

/// <summary>Debian's single-precision FFTW, to be timed beside ours.</summary>
internal static unsafe class Fftw
{
    private static readonly nint Library = NativeLibrary.TryLoad("libfftw3f.so.3", out nint library) ? library : 0;

    public static bool IsThere => Library != 0;

    /// <summary>Takes the size, the input, the output, the exponent's sign, and flags, of which 0 measures candidate plans.</summary>
    public static delegate* unmanaged<int, Iq*, Iq*, int, uint, nint> Plan { get; } = (delegate* unmanaged<int, Iq*, Iq*, int, uint, nint>)Find("fftwf_plan_dft_1d");

    /// <summary>Called without the runtime's transition, which would be a share of so short a time.</summary>
    public static delegate* unmanaged[SuppressGCTransition]<nint, void> Execute { get; } = (delegate* unmanaged[SuppressGCTransition]<nint, void>)Find("fftwf_execute");

    private static nint Find(string name) => Library == 0 ? 0 : NativeLibrary.GetExport(Library, name);
}
