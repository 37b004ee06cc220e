using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SdrStack.Radio.Rings;

namespace SdrStack.Stations;

internal enum EventKind : byte
{
    BlockSent,
    BlockReceived,
    CellFound,
    CellLost,
    Connected,
    Disconnected,
}

/// <summary>Something that happened in a station.</summary>
/// <param name="Kind">What.</param>
/// <param name="Time">When, in the station's samples.</param>
/// <param name="Frame">The frame number on the air.</param>
/// <param name="Channel">A block's logical channel, in the air interface's own numbering.</param>
/// <param name="Index">A block's timeslot, or else the handset's number.</param>
/// <param name="SnrDb">As measured on a received block.</param>
internal readonly record struct StationEvent(EventKind Kind, long Time, int Frame = 0, byte Channel = 0, int Index = 0, float SnrDb = 0)
{
    /// <summary>Where a block was scheduled, if its octets and its frame do not say.</summary>
    public BlockPlace Place { get; init; }
}

/// <param name="First">The lowest of its resource blocks.</param>
/// <param name="Count">How many it has.</param>
/// <param name="Process">Its HARQ process, where that does not follow from the time.</param>
/// <param name="IsRepeat">Whether it has been sent before.</param>
internal readonly record struct BlockPlace(byte First, byte Count, byte? Process, bool IsRepeat);

/// <summary>Carries events off the sample path, to logs and captures. If the reader falls behind, they are counted and dropped.</summary>
internal sealed class EventRing
{
    public const int LargestPayload = 16384;

    private readonly ByteRing _ring = new(1 << 20);

    public long Dropped { get; private set; }

    /// <summary>What times are multiplied by as they are taken, for a station that counts at another rate than its stream's.</summary>
    public double TimeScale { get; set; } = 1;

    public void Publish(StationEvent happened, ReadOnlySpan<byte> payload = default)
    {
        Entry entry = new(happened, payload.Length);
        if (!_ring.TryWrite(MemoryMarshal.AsBytes(new ReadOnlySpan<Entry>(in entry)), payload))
            Dropped++;
    }

    /// <param name="happened">The oldest event.</param>
    /// <param name="payload">Room for <see cref="LargestPayload"/> octets; on return, the event's own.</param>
    public bool TryTake(out StationEvent happened, ref Span<byte> payload)
    {
        Entry entry = default;
        bool taken = _ring.Read(MemoryMarshal.AsBytes(new Span<Entry>(ref entry))) == Unsafe.SizeOf<Entry>();
        happened = entry.Event with { Time = (long)(entry.Event.Time * TimeScale) };
        payload = payload[.._ring.Read(payload[..entry.Length])];
        return taken;
    }

    private readonly record struct Entry(StationEvent Event, int Length);
}
