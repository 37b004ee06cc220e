using System.Numerics;
using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;

namespace SdrStack.Mac.Lte;

/// <summary>Which of the PHY's soft buffers a transmission is added to.</summary>
/// <param name="Index">Counted over all of a station's HARQ processes.</param>
/// <param name="Fresh">Whether it starts a new transport block.</param>
internal readonly record struct SoftBuffer(int Index, bool Fresh);

/// <summary>The subframe that a base station is sending.</summary>
internal interface IDownlinkWriter
{
    void Begin(int cfi);

    void AddPhich(PhichPlace place, bool ack);

    void AddPdcch(Dci dci, int rnti, (int First, int Length) place);

    void AddPdsch(Assignment assignment, int rnti, ReadOnlySpan<byte> octets, int process = 0);
}

/// <summary>The subframe that a handset has received.</summary>
internal interface IDownlinkReader
{
    bool ReadPhich(PhichPlace place);

    /// <summary>An RNTI's DCIs of formats 0 and 1A, each with its first CCE, until the next call.</summary>
    ReadOnlySpan<(Dci Dci, int Cce)> Search(int rnti);

    /// <returns>The block, until the next call; empty if it failed.</returns>
    ReadOnlySpan<byte> ReadPdsch(Assignment assignment, int rnti, SoftBuffer? buffer);
}

/// <summary>The subframe that a handset is sending. It holds one channel at most.</summary>
internal interface IUplinkWriter
{
    void SetPreamble(int preamble);

    void SetFormat1(int resource, Vector2 symbol);

    void SetFormat2(int resource, int rnti, (int Value, int Bits) report, Vector2 symbol);

    void SetPusch(Grant grant, int rnti, ReadOnlySpan<byte> octets, Uci uci);
}

/// <summary>The subframe that a base station has received. Null stands for silence, and a score says how far above the noise something stood.</summary>
internal interface IUplinkReader
{
    ReadOnlySpan<(int Preamble, double LateSeconds)> ReadPreambles();

    /// <param name="resource">n(1).</param>
    /// <param name="points">The symbols that it may carry.</param>
    /// <param name="rivals">How many points there are in all, on this resource and others, that silence must not be taken for.</param>
    (int Point, float Score)? ReadFormat1(int resource, ReadOnlySpan<Vector2> points, int rivals);

    (int Report, int Point, float Score)? ReadFormat2(int resource, int rnti, int bits, ReadOnlySpan<Vector2> points);

    PuschResult? ReadPusch(Grant grant, int rnti, Uci expected, Span<byte> octets, SoftBuffer? buffer);
}
