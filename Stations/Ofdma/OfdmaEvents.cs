using SdrStack.Air.Ofdma;

namespace SdrStack.Stations.Ofdma;

/// <summary>The channels of events and captures.</summary>
internal enum OfdmaChannel : byte
{
    Broadcast,
    Control,
    Data,
    Feedback,
    Access,
}

internal static class OfdmaEvents
{
    /// <summary>A block's event. Its frame is the slot's number, and its index is the carrier times 256 plus the handset.</summary>
    public static StationEvent Block(EventKind kind, long time, Slot slot, OfdmaChannel channel, int carrier, int handset, float snrDb) =>
        new(kind, time, slot.Number, (byte)channel, (carrier << 8) | handset, snrDb);
}
