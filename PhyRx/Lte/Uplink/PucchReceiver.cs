using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.PhyTx.Lte.Uplink;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Lte.Uplink;

/// <summary>
/// Reads PUCCH resources. Each hypothesis makes all of a slot's symbols known, so it is scored by the energy that they
/// gather on each slot and antenna. The best must stand further above the noise than silence would by chance.
/// </summary>
internal sealed class PucchReceiver(UplinkGrid grid)
{
    private const int Width = LteCell.SubcarriersPerBlock, MostSymbols = 14;

    // Other handsets in a block leak a little into each resource, which counts as this share of their power in noise.
    private const float Leakage = 0.05f, NoiseMemory = 16;

    private readonly LteCell _cell = grid.Cell;
    private readonly Iq[] _despread = new Iq[grid.Antennas * MostSymbols];
    private float _noise, _power;
    private int _measured;

    /// <param name="resource">n(1).</param>
    /// <param name="points">The symbols that it may carry.</param>
    /// <param name="falseAlarms">How often silence may be taken for any one of them.</param>
    /// <returns>Which, and its score over the noise; null for silence.</returns>
    public (int Point, float Score)? ReadFormat1(int resource, ReadOnlySpan<Iq> points, double falseAlarms)
    {
        Span<PucchPlace> places = [PucchPlace.Format1(_cell, grid.Common, resource, 0), PucchPlace.Format1(_cell, grid.Common, resource, 1)];
        MeasureUnusedCover(places);
        Despread(places);
        Span<Iq> known = stackalloc Iq[_cell.Symbols];
        (int best, float most) = (0, 0);
        for (int point = 0; point < points.Length; point++)
        {
            for (int symbol = 0; symbol < known.Length; symbol++)
            {
                (int slot, int l) = Math.DivRem(symbol, _cell.SymbolsPerSlot);
                Iq cover = UplinkSequences.Twelfths(places[slot].Format1Phase(_cell, l, false));
                known[symbol] = PucchPlace.Format1Reference(_cell, l) < 0 ? cover * points[point] : cover;
            }

            (best, most) = Gathered(known) is float energy && energy > most ? (point, energy) : (best, most);
        }

        return Score(most, falseAlarms) is float score ? (best, score) : null;
    }

    /// <param name="resource">n(2).</param>
    /// <param name="rnti">The handset's.</param>
    /// <param name="bits">The report's length.</param>
    /// <param name="points">The symbols that the second reference may carry; only 1 in format 2.</param>
    /// <param name="falseAlarms">How often silence may be taken for a report.</param>
    public (int Report, int Point, float Score)? ReadFormat2(int resource, int rnti, int bits, ReadOnlySpan<Iq> points, double falseAlarms)
    {
        Despread([PucchPlace.Format2(_cell, grid.Common, resource, 0), PucchPlace.Format2(_cell, grid.Common, resource, 1)]);
        Span<Iq> known = stackalloc Iq[_cell.Symbols], data = stackalloc Iq[10];
        (ulong scrambling, int best, float most) = (new Gold(Seeds.Pucch(_cell, grid.Subframe, rnti)).Next(), 0, 0);
        for (int guess = 0; guess < points.Length << bits; guess++)
        {
            UplinkBuilder.ReportSymbols(scrambling, guess % (1 << bits), bits, data);
            for (int symbol = 0, n = 0; symbol < known.Length; symbol++)
                known[symbol] = PucchPlace.Format2Reference(_cell, symbol % _cell.SymbolsPerSlot) switch { 0 => new(1, 0), 1 => points[guess >> bits], _ => data[n++] };
            (best, most) = Gathered(known) is float energy && energy > most ? (guess, energy) : (best, most);
        }

        // Format 2 has no unused cover. Until format 1 has been read, all that is in the block counts as noise.
        _noise = _measured == 0 ? _power : _noise;
        return Score(most, falseAlarms / (points.Length << bits)) is float score ? (best % (1 << bits), best >> bits, score) : null;
    }

    // In noise alone the score is a sum of as many exponentials as there are slots and antennas.
    private float? Score(float energy, double falseAlarms)
    {
        double score = energy / (_noise + (Leakage * Math.Max(0, _power - _noise))), term = Math.Exp(-score), chance = 0;
        for (int n = 1; n <= 2 * grid.Antennas; term *= score / n++)
            chance += term;
        return chance < falseAlarms ? (float)score : null;
    }

    private float Gathered(ReadOnlySpan<Iq> known)
    {
        (float sum, int length) = (0, _cell.SymbolsPerSlot);
        for (int branch = 0; branch < 2 * grid.Antennas; branch++)
        {
            (Iq match, float energy) = (default, 0);
            for (int l = 0, first = branch % 2 * length; l < length; l++)
                (match, energy) = (match + (_despread[(branch / 2 * MostSymbols) + first + l] * known[first + l].Conjugate), energy + known[first + l].Power);
            sum += match.Power / (Width * energy);
        }

        return sum;
    }

    private void Despread(ReadOnlySpan<PucchPlace> places)
    {
        Span<Iq> sequence = stackalloc Iq[Width];
        _power = 0;
        for (int symbol = 0; symbol < _cell.Symbols; symbol++)
        {
            (int slot, int l) = Math.DivRem(symbol, _cell.SymbolsPerSlot);
            grid.Sequences.Pucch((2 * grid.Subframe) + slot, l, places[slot].Shift, sequence);
            for (int antenna = 0; antenna < grid.Antennas; antenna++)
            {
                ReadOnlySpan<Iq> row = grid.Row(antenna, symbol, places[slot].Block, 1);
                (_despread[(antenna * MostSymbols) + symbol], _power) = (Signal.Correlate(row, sequence), _power + (Signal.Energy(row) / (Width * _cell.Symbols * grid.Antennas)));
            }
        }
    }

    // No handset uses the cover + + − − on the data symbols, so it holds only noise. The mean over earlier reads is steadier, unless this one is far above it.
    private void MeasureUnusedCover(ReadOnlySpan<PucchPlace> places)
    {
        Span<Iq> sequence = stackalloc Iq[Width], sum = stackalloc Iq[Width];
        float noise = 0;
        for (int branch = 0; branch < 2 * grid.Antennas; branch++)
        {
            sum.Clear();
            for (int n = 0, slot = branch % 2; n < 4; n++)
            {
                int l = n < 2 ? n : _cell.SymbolsPerSlot - 4 + n;
                ReadOnlySpan<Iq> row = grid.Row(branch / 2, (slot * _cell.SymbolsPerSlot) + l, places[slot].Block, 1);
                grid.Sequences.Pucch((2 * grid.Subframe) + slot, l, 0, sequence);
                for (int k = 0; k < Width; k++)
                    sum[k] += row[k] * sequence[k].Conjugate * (n < 2 ? 1 : -1);
            }

            noise += Signal.Energy(sum) / (4 * Width * 2 * grid.Antennas);
        }

        if (float.IsNormal(noise))
            _noise = noise > 2 * _noise || noise < _noise / 3 ? noise : _noise + ((noise - _noise) / Math.Min(_measured + 1, NoiseMemory));
        _measured = (int)Math.Min(_measured + 1, NoiseMemory);
    }
}
