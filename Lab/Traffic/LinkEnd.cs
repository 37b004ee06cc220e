using SdrStack.Mac.Arq;
using SdrStack.Stations;

namespace SdrStack.Lab.Traffic;

/// <summary>What one end of one handset's link sends, and what it does with what it gets.</summary>
internal sealed class LinkEnd
{
    /// <param name="handset">Whose link.</param>
    /// <param name="isBase">Which end.</param>
    /// <param name="testBytes">How much test traffic to send, if there is no <paramref name="source"/>.</param>
    /// <param name="tag">Tells this run from the last.</param>
    /// <param name="source">A user's bytes to send.</param>
    /// <param name="sink">Where a user's bytes go.</param>
    public LinkEnd(int handset, bool isBase, long testBytes, int tag, IByteSource? source = null, IByteSink? sink = null)
    {
        Test = source is null ? new((2 * handset) + (isBase ? 0 : 1), testBytes) : null;
        Inbox = new((2 * handset) + (isBase ? 1 : 0), sink);
        Endpoint = new(new(source ?? Test!, tag), new(Inbox));
    }

    public Endpoint Endpoint { get; }

    /// <summary>Null if it sends a user's bytes.</summary>
    public TestSource? Test { get; }

    public Inbox Inbox { get; }
}
