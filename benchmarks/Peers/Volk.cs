using System.Runtime.InteropServices;
using SdrStack.Radio;

namespace SdrStack.Benchmarks.Peers;

/// <summary>Debian's VOLK, to be timed beside ours. Each kernel is exported as a pointer, which its first call sets to the best version.</summary>
internal static unsafe class Volk
{
    private static readonly nint Library = NativeLibrary.TryLoad("libvolk.so.2.5", out nint library) ? library : 0;
    private static readonly nint* Product = Find("volk_32fc_x2_multiply_32fc"), Dot = Find("volk_32fc_x2_conjugate_dot_prod_32fc"), Rotator = Find("volk_32fc_s32fc_x2_rotator_32fc");

    public static bool IsThere => Library != 0;

    public static void Multiply(Iq* a, Iq* b, Iq* product, int count) => ((delegate* unmanaged[SuppressGCTransition]<Iq*, Iq*, Iq*, int, void>)*Product)(product, a, b, count);

    public static void Correlate(Iq* a, Iq* b, Iq* sum, int count) => ((delegate* unmanaged[SuppressGCTransition]<Iq*, Iq*, Iq*, int, void>)*Dot)(sum, a, b, count);

    public static void Mix(Iq* input, Iq* output, Iq phasor, Iq step, int count) => ((delegate* unmanaged[SuppressGCTransition]<Iq*, Iq*, Iq, Iq*, int, void>)*Rotator)(output, input, step, &phasor, count);

    private static nint* Find(string name) => (nint*)(Library == 0 ? 0 : NativeLibrary.GetExport(Library, name));
}
