namespace SdrStack.Air.Lte.Uplink;

/// <summary>A PUCCH resource in one slot, TS 36.211 clause 5.4.</summary>
/// <param name="Block">Its resource block.</param>
/// <param name="Shift">Its cyclic shift, to which the cell adds its own.</param>
/// <param name="Cover">Format 1's orthogonal sequence on the reference symbols.</param>
/// <param name="Turned">Whether format 1's data symbols are multiplied by j.</param>
internal readonly record struct PucchPlace(int Block, int Shift, int Cover, bool Turned)
{
    private const int Shifts = LteCell.SubcarriersPerBlock;

    public static PucchPlace Format1(LteCell cell, Sib2 common, int resource, int slot)
    {
        (int covers, int spacing) = (cell.ExtendedPrefix ? 2 : 3, common.PucchSpacing);
        (int shared, int own) = (covers * common.SharedShifts / spacing, covers * Shifts / spacing);
        (int shifts, int index) = resource < shared ? (common.SharedShifts, resource) : (Shifts, (resource - shared) % own);
        if (slot == 1)
        {
            int moved = resource < shared ? (index + (cell.ExtendedPrefix ? 0 : 2)) % shared : 0;
            index = resource < shared ? (moved / covers) + (moved % covers * shifts / spacing) : (covers * (index + 1) % (own + 1)) - 1;
        }

        int cover = index * spacing / shifts, pair = resource < shared ? common.CqiBlocks : ((resource - shared) / own) + common.CqiBlocks + ((common.SharedShifts + 7) / 8);
        return new(BlockOf(cell, pair, slot), ((index * spacing) + (cell.ExtendedPrefix ? cover : cover % spacing)) % shifts, cover, index % 2 == 1);
    }

    public static PucchPlace Format2(LteCell cell, Sib2 common, int resource, int slot) => new(
        BlockOf(cell, resource / Shifts, slot),
        resource < Shifts * common.CqiBlocks
            ? slot == 0 ? resource % Shifts : (Shifts * ((resource % Shifts) + 1) % (Shifts + 1)) - 1
            : slot == 0 ? (resource + common.SharedShifts + 1) % Shifts : ((2 * Shifts) - 2 - (resource % Shifts)) % Shifts,
        0, false);

    /// <summary>Which of a slot's reference symbols one is in format 1; −1 if it holds data.</summary>
    public static int Format1Reference(LteCell cell, int symbol) => symbol >= 2 && symbol < cell.SymbolsPerSlot - 2 ? symbol - 2 : -1;

    /// <summary>Likewise in format 2.</summary>
    public static int Format2Reference(LteCell cell, int symbol) => cell.ExtendedPrefix ? symbol == 3 ? 0 : -1 : symbol % 4 == 1 ? symbol / 4 : -1;

    /// <summary>What one symbol of a slot is turned by in format 1, in twelfths of a turn.</summary>
    /// <param name="cell">The cell.</param>
    /// <param name="symbol">Counted in the slot.</param>
    /// <param name="shortened">Whether the slot leaves its last symbol to sounding.</param>
    public int Format1Phase(LteCell cell, int symbol, bool shortened)
    {
        if (Format1Reference(cell, symbol) is >= 0 and int reference)
            return (cell.ExtendedPrefix ? 6 : 4) * Cover * reference;
        (int n, int cover) = (symbol < 2 ? symbol : symbol - cell.SymbolsPerSlot + 4, cell.ExtendedPrefix ? 2 * Cover : Cover);
        return (Turned ? 3 : 0) + (shortened ? 4 * cover * n : 6 * int.PopCount(n & ((2 * cover) - 1) & (cover == 0 ? 0 : 3)));
    }

    private static int BlockOf(LteCell cell, int pair, int slot) => (pair + slot) % 2 == 0 ? pair / 2 : cell.ResourceBlocks - 1 - (pair / 2);
}
