using SdrStack.Air.Lte;
using SdrStack.Mac.Arq;

namespace SdrStack.Mac.Lte;

/// <summary>
/// One end's acknowledged bearer, above HARQ. It remembers up to when HARQ had finished with its blocks at each time, so
/// that a report can call a block lost as soon as that is certain. Times are subframes.
/// </summary>
internal sealed class Bearer(LteCell cell, StreamSender sender, StreamReceiver receiver)
{
    /// <summary>HARQ gives a block up after so long.</summary>
    public const int LongestHarq = 200;

    // How long a report may take to come, and how long an end stays in case its last one was lost.
    private const int ReportTime = 100, Linger = 500;

    private readonly ArqLink _arq = new(sender, receiver, TransportSizes.LargestOctets(cell.ResourceBlocks), window: cell.ResourceBlocks > 25 ? 128 : 256);
    private readonly long[] _settled = new long[512];
    private long _now, _lastArrival;

    public bool IsFinished => sender.IsFinished && receiver.IsFinished && _now - _lastArrival > Linger;

    public long Waiting => _arq.Waiting(Settled(_now - ReportTime));

    public (long SentAt, bool Lost)? Resent => _arq.Resent;

    public void Reset()
    {
        _arq.Reset();
        _settled.AsSpan().Fill(long.MinValue);
    }

    /// <param name="now">Each subframe in turn.</param>
    /// <param name="oldest">When the oldest block that HARQ is still busy with was first sent, if there is one.</param>
    public void Tick(long now, long? oldest)
    {
        (_now, _settled[now % _settled.Length]) = (now, (oldest ?? now) - 1);
        _lastArrival = _arq.OwesReport ? now : _lastArrival;
    }

    /// <summary>Fills a transport block with a PDU's control elements and as much data as fits.</summary>
    public void Write(scoped MacPdu pdu, Span<byte> block, bool uplink)
    {
        Span<byte> room = block[Math.Min(block.Length, pdu.Overhead)..];
        pdu.Sdu = room[.._arq.Write(room, _now, Settled(_now - ReportTime))];
        pdu.Control = uplink && pdu.Control is not null ? MacPdu.BufferIndex(Waiting) : pdu.Control;
        pdu.Write(block, uplink);
    }

    /// <param name="sdu">What came.</param>
    /// <param name="written">When the other end wrote it, by this end's count of what it sends.</param>
    public void Read(ReadOnlySpan<byte> sdu, long written) => _arq.Read(sdu, Settled(written));

    public void CountRetransmission() => sender.Counters.CountRepeat();

    public void CountReception(bool passed) => receiver.Counters.CountHeard(passed);

    private long Settled(long time) => time < 0 || _now - time >= _settled.Length ? long.MinValue : _settled[Math.Min(time, _now) % _settled.Length];
}
