using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SdrStack.Radio;

/// <summary>One complex baseband sample, laid out as SoapySDR's CF32. Full scale is 1.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct Iq(float I, float Q)
{
    public float Power => (I * I) + (Q * Q);

    public float Phase => MathF.Atan2(Q, I);

    public Iq Conjugate => new(I, -Q);

    /// <summary>The unit phasor at an angle given in whole turns, which may be large.</summary>
    public static Iq FromTurns(double turns)
    {
        (double sin, double cos) = Math.SinCos(Math.Tau * (turns - Math.Round(turns)));
        return new((float)cos, (float)sin);
    }

    public static Span<float> Floats(Span<Iq> samples) => MemoryMarshal.Cast<Iq, float>(samples);

    public static ReadOnlySpan<float> Floats(ReadOnlySpan<Iq> samples) => MemoryMarshal.Cast<Iq, float>(samples);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq operator +(Iq a, Iq b) => new(a.I + b.I, a.Q + b.Q);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq operator -(Iq a, Iq b) => new(a.I - b.I, a.Q - b.Q);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq operator *(Iq a, float gain) => new(a.I * gain, a.Q * gain);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Iq operator *(Iq a, Iq b) => new((a.I * b.I) - (a.Q * b.Q), (a.I * b.Q) + (a.Q * b.I));

    /// <summary>This sample times j^<paramref name="quarters"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Iq Turned(int quarters) => (quarters & 3) switch
    {
        0 => this,
        1 => new(-Q, I),
        2 => new(-I, -Q),
        _ => new(Q, -I),
    };

    public override string ToString() => FormattableString.Invariant($"({I}, {Q})");
}
