using SdrStack.Air.Coding;

namespace SdrStack.Air.Gsm.Messages;

/// <summary>Paging Request Type 1, as a packet page for one P-TMSI or as the fill of an idle CCCH block.</summary>
internal static class PagingRequest
{
    private const int TemporaryIdentity = 0x05_F4, NoIdentity = 0x01_F0;

    public static uint? Read(ReadOnlySpan<byte> block)
    {
        BitReader reader = RadioResource.Body(block);
        reader.Skip(8);
        return RadioResource.TypeOf(block) == RrMessage.PagingRequest && reader.Read(16) == TemporaryIdentity ? (uint)reader.ReadLong(32) : null;
    }

    public static void Write(uint? identity, Span<byte> block)
    {
        BitWriter writer = RadioResource.Begin(block, RrMessage.PagingRequest, identity is null ? 5 : 9);
        writer.Zeros(8); // normal paging, any channel
        writer.Write(identity is null ? NoIdentity : TemporaryIdentity, 16);
        if (identity is null)
            return;
        writer.Write(identity.Value, 32);
        writer.Low(4);
        writer.High(); // the page is for packet data
    }
}
