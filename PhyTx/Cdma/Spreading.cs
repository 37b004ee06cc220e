using System.Runtime.InteropServices;
using SdrStack.Air.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Radio.Simd;

namespace SdrStack.PhyTx.Cdma;

/// <summary>Walsh covering and PN spreading, and their inverses. A slot's symbols lie in a row of 48 for each of the 32 codes.</summary>
internal static class Spreading
{
    private const int Codes = CdmaTiming.PeriodChips, Periods = CdmaTiming.SlotPeriods;

    // A period and a slot more, so that a slot never has to wrap.
    private static readonly Iq[] Sequence = [.. Enumerable.Range(0, ShortPn.Period + CdmaTiming.SlotChips)
        .Select(n => new Iq(1 - (2 * ShortPn.I[n % ShortPn.Period]), 1 - (2 * ShortPn.Q[n % ShortPn.Period])) * MathF.Sqrt(0.5f))];

    private static readonly Iq[] Conjugates = [.. Sequence.Select(chip => chip.Conjugate)];

    /// <summary>Chips of unit power, from a place in the sequence on.</summary>
    public static ReadOnlySpan<Iq> Pn(long chip, int count) => Sequence.AsSpan(ShortPn.Phase(chip), count);

    public static ReadOnlySpan<Iq> ConjugatePn(long chip, int count) => Conjugates.AsSpan(ShortPn.Phase(chip), count);

    public static Span<Iq> Row(Span<Iq> symbols, int code) => symbols.Slice(code * Periods, Periods);

    /// <summary>Turns a slot's symbols, which are lost, into its chips.</summary>
    public static void Spread(Span<Iq> symbols, long firstChip, Span<Iq> chips, VectorWidth width = VectorWidth.Best)
    {
        Walsh(symbols, width);
        for (int chip = 0; chip < Codes; chip++)
        {
            for (int period = 0; period < Periods; period++)
                chips[(period * Codes) + chip] = symbols[(chip * Periods) + period];
        }

        Products.Multiply(chips, Pn(firstChip, chips.Length), chips, width: width);
    }

    /// <summary>Turns a slot's chips, which are lost, into 32 times its symbols.</summary>
    public static void Despread(Span<Iq> chips, long firstChip, Span<Iq> symbols, VectorWidth width = VectorWidth.Best)
    {
        Products.Multiply(chips, Pn(firstChip, chips.Length), chips, conjugate: true, width);
        for (int chip = 0; chip < Codes; chip++)
        {
            for (int period = 0; period < Periods; period++)
                symbols[(chip * Periods) + period] = chips[(period * Codes) + chip];
        }

        Walsh(symbols, width);
    }

    private static void Walsh(Span<Iq> rows, VectorWidth width)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Length, CdmaTiming.SlotChips);
        width.Run(new WalshKernel(rows));
    }

    // The fast Hadamard transform down each column, so that every butterfly works on whole vectors.
    private readonly ref struct WalshKernel(Span<Iq> rows) : IKernel
    {
        private readonly Span<Iq> _rows = rows;

        public void Run<T>()
            where T : struct, IFloats<T>
        {
            const int RowFloats = 2 * Periods, End = Codes * RowFloats;
            ref float data = ref MemoryMarshal.GetReference(Iq.Floats(_rows));
            for (nint half = RowFloats; half < End; half *= 2)
            {
                for (nint block = 0; block < End; block += 2 * half)
                {
                    for (nint at = block; at < block + half; at += T.Count)
                    {
                        T a = T.Load(in data, at), b = T.Load(in data, at + half);
                        (a + b).Store(ref data, at);
                        (a - b).Store(ref data, at + half);
                    }
                }
            }
        }
    }
}
