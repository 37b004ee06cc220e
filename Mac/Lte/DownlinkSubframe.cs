using SdrStack.Air.Lte;

namespace SdrStack.Mac.Lte;

/// <summary>What is still free in the downlink subframe that is being scheduled. Resource blocks are given out from the lowest up.</summary>
internal sealed class DownlinkSubframe
{
    private const int BroadcastBlocks = 6;

    private readonly LteCell _cell;
    private readonly ControlRegions _regions;
    private readonly SharedElements _shared;
    private ControlRegion _region;
    private UInt128 _taken;
    private bool _isCrowded;

    public DownlinkSubframe(LteCell cell, IDownlinkWriter writer)
    {
        (_cell, Writer, _regions, _shared) = (cell, writer, new(cell), new(cell));
        _regions.Prepare();
        _region = _regions.Of(0, 1, 1);
    }

    public IDownlinkWriter Writer { get; }

    public long Time { get; private set; }

    public int Number => HarqTiming.Number(Time);

    public int FreeBlocks { get; private set; }

    /// <summary>Whether a broadcast would fit.</summary>
    public bool HasRoomForBroadcast => FreeBlocks >= BroadcastBlocks && FindPlace(Assignment.SystemInformation, 4) is not null;

    /// <summary>Takes the shortest control region that has so many CCEs, or else the longest.</summary>
    public void Begin(long time, int cces)
    {
        (Time, _taken) = (time, 0);
        int cfi = 1, longest = _cell.IsTdd && Number % 5 == 1 ? _cell.ResourceBlocks > 10 ? 2 : 1 : 3;
        while ((_region = _regions.Of(Number, cfi, _cell.Tdd?.PhichFactor(Number) ?? 1)).Cces < cces && cfi < longest)
            cfi++;
        (FreeBlocks, _isCrowded) = (_cell.CarriesData(Number) ? _cell.ResourceBlocks : 0, _region.Cces < cces);
        Writer.Begin(cfi);
    }

    /// <summary>The column of the size table, and the resource elements, of the next so many blocks.</summary>
    public (int Column, int Elements) Room(int blocks) => (Assignment.Column(_cell, Number, blocks), _shared.Count(_cell.ResourceBlocks - FreeBlocks, blocks, Number, _region.Symbols));

    /// <summary>A free place for a DCI: the shortest of at least so many CCEs, or the longest that the region can have.</summary>
    public (int First, int Length)? FindPlace(int rnti, int cces)
    {
        (int First, int Length)? best = null;
        cces = Math.Min(cces, 1 << int.Log2(Math.Max(1, _region.Cces)));
        foreach ((int first, int length) in _region.Candidates(Number, Assignment.IsBroadcast(rnti) ? null : rnti, stackalloc (int, int)[16]))
        {
            if (length >= cces && (_taken & Allocation.Localised(first, length).First) == 0 && (best is null || (length, first).CompareTo((best.Value.Length, best.Value.First)) < 0))
                best = (first, length);
        }

        return best;
    }

    /// <summary>A free place for a handset's DCI. Where only one of four CCEs would fit, two of half that length are missed less often than they would wait.</summary>
    public (int First, int Length)? FindPlace(Connection link) => FindPlace(link.Rnti, _isCrowded && link.Aggregation == 4 && _region.Cces < 8 ? 2 : link.Aggregation);

    /// <param name="dci">What to send.</param>
    /// <param name="rnti">To whom.</param>
    /// <param name="place">From <see cref="FindPlace(int, int)"/>.</param>
    /// <param name="dropped">Leaves the place empty.</param>
    public void AddControl(Dci dci, int rnti, (int First, int Length) place, bool dropped = false)
    {
        _taken |= Allocation.Localised(place.First, place.Length).First;
        if (!dropped)
            Writer.AddPdcch(dci, rnti, place);
    }

    /// <summary>The assignment of the next so many blocks, in format 1A.</summary>
    public Dci Next(int blocks, int mcs) => new(DciFormat.Format1A, Allocation.RunValue(_cell.ResourceBlocks, _cell.ResourceBlocks - FreeBlocks, blocks), mcs);

    public void AddData(Dci dci, int rnti, ReadOnlySpan<byte> octets)
    {
        Assignment assignment = Assignment.Of(dci, _cell, Number, rnti)!.Value;
        FreeBlocks -= assignment.Blocks.Count;
        Writer.AddPdsch(assignment, rnti, octets, dci.Process);
    }

    /// <summary>Sends system information or responses, if there is room.</summary>
    /// <param name="rnti">To whom.</param>
    /// <param name="message">The message, with enough zeros after it to fill a transport block.</param>
    /// <param name="bits">Its length.</param>
    /// <param name="version">The redundancy version.</param>
    public void AddBroadcast(int rnti, ReadOnlySpan<byte> message, int bits, int version)
    {
        if (!HasRoomForBroadcast)
            return;
        int index = 0;
        while (TransportSizes.Of(index, 3) < bits)
            index++;
        Dci dci = Next(BroadcastBlocks, index) with { Version = version };
        AddControl(dci, rnti, (FindPlace(rnti, _cell.ResourceBlocks > 25 ? 8 : 4) ?? FindPlace(rnti, 4))!.Value);
        AddData(dci, rnti, message[..(TransportSizes.Of(index, 3) / 8)]);
    }
}
