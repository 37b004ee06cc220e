using System.Numerics;
using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyTx.Lte.Uplink;

/// <summary>A cell's uplink reference signals and preambles, TS 36.211 clauses 5.5 and 5.7.2. Slots are counted in the frame.</summary>
internal sealed class UplinkSequences
{
    private const int Groups = 30, Slots = 2 * LteCell.Subframes, Shifts = LteCell.SubcarriersPerBlock;

    private static readonly Iq[] Phasors = [.. Enumerable.Range(0, 24).Select(n => Iq.FromTurns(n / 24.0))];

    private readonly LteCell _cell;
    private readonly Sib2 _common;
    private readonly byte[] _hops = new byte[Slots], _controlShifts, _sharedShifts;

    public UplinkSequences(LteCell cell, Sib2 common)
    {
        static byte[] Octets(int seed, int count)
        {
            (byte[] bits, byte[] octets) = (new byte[8 * count], new byte[count]);
            Gold.Fill(seed, bits);
            Bits.Pack(bits, octets);
            return octets;
        }

        (_cell, _common, _hops) = (cell, common, common.GroupHopping ? Octets(cell.Pci / Groups, Slots) : _hops);
        (_controlShifts, _sharedShifts) = (Octets(cell.Pci, Slots * cell.SymbolsPerSlot), Octets((cell.Pci / Groups * 32) + ((cell.Pci + common.GroupAssignment) % Groups), Slots * cell.SymbolsPerSlot));
    }

    /// <summary>The phasor at so many twelfths of a turn.</summary>
    public static Iq Twelfths(int count) => Phasors[2 * count % 24];

    /// <summary>The transform of a root's Zadoff-Chu sequence, at a power of 1. It is the same chirp, backwards and stretched.</summary>
    public static void Preamble(int root, Span<Iq> spectrum)
    {
        (int inverse, Iq sum) = (1, default);
        while (inverse * root % Prach.Length != 1)
            inverse++;
        Span<Iq> chirp = stackalloc Iq[Prach.Length];
        Chirp(root, chirp);
        foreach (Iq value in chirp)
            sum += value * (1 / MathF.Sqrt(Prach.Length));
        for (int k = 0; k < Prach.Length; k++)
            spectrum[k] = chirp[k * inverse % Prach.Length].Conjugate * sum;
    }

    /// <summary>The twelve values that one symbol of a PUCCH multiplies.</summary>
    public void Pucch(int slot, int symbol, int shift, Span<Iq> values)
    {
        (int group, int whole) = ((_hops[slot] + _cell.Pci) % Groups, shift + _controlShifts[(slot * _cell.SymbolsPerSlot) + symbol]);
        for (int n = 0; n < Shifts; n++)
            values[n] = Phasors[((3 * UplinkTables.ShortPhase(Shifts, group, n)) + (2 * whole * n)) % 24];
    }

    /// <summary>A PUSCH's reference signal, as long as <paramref name="values"/>.</summary>
    public void Pusch(int slot, int cyclicShift, Span<Iq> values)
    {
        int group = (_hops[slot] + _cell.Pci + _common.GroupAssignment) % Groups, prime = values.Length - 1;
        for (int n = 0; values.Length <= 2 * Shifts && n < values.Length; n++)
            values[n] = Phasors[3 * UplinkTables.ShortPhase(values.Length, group, n)];
        if (values.Length > 2 * Shifts)
        {
            for (int factor = 2; factor * factor <= prime; factor++)
                (prime, factor) = prime % factor == 0 ? (prime - 1, 1) : (prime, factor);
            int other = values.Length >= 6 * Shifts && _common is { GroupHopping: false, SequenceHopping: true } ? _sharedShifts[slot / 8] >> (slot % 8) & 1 : 0, twice = 2 * prime * (group + 1) / 31;
            Chirp(((twice + 1) / 2) + (twice % 2 == 0 ? other : -other), values[..prime]);
            values[..^prime].CopyTo(values[prime..]);
        }

        int shift = ((ReadOnlySpan<int>)[0, 2, 3, 4, 6, 8, 9, 10])[_common.CyclicShift] + ((ReadOnlySpan<int>)[0, 6, 3, 4, 2, 8, 10, 9])[cyclicShift] + _sharedShifts[slot * _cell.SymbolsPerSlot];
        Mixer.Mix(values, values, 0, shift % Shifts / (double)Shifts);
    }

    // exp(−jπ·root·n(n + 1)/length), by its differences.
    private static void Chirp(int root, Span<Iq> values)
    {
        (Complex value, Complex step, Complex change) = (1, 1, Complex.FromPolarCoordinates(1, -Math.Tau * root / values.Length));
        for (int n = 0; n < values.Length; n++, value *= step *= change)
            values[n] = new((float)value.Real, (float)value.Imaginary);
    }
}
