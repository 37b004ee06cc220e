namespace SdrStack.Air.Cdma;

/// <summary>What the MAC gives the physical layer to send in one slot.</summary>
/// <param name="Header">Its preamble.</param>
/// <param name="RatioDb">Its power over the pilot's, from <see cref="RatioTable"/>.</param>
/// <param name="Payload">The whole packet's octets.</param>
internal readonly record struct Subpacket(Preamble Header, int RatioDb, ReadOnlyMemory<byte> Payload);

/// <summary>All that one slot carries besides the pilot and the sync channel.</summary>
/// <param name="Control">Its control word.</param>
/// <param name="Boosted">Whether that is sent with more power, for a weak link.</param>
/// <param name="Traffic">Its subpacket, if it has one.</param>
internal readonly record struct SlotContent(ControlWord Control, bool Boosted, Subpacket? Traffic = null);
