using SdrStack.Air.Gsm.Extended;
using SdrStack.Mac.Arq;

namespace SdrStack.Mac.Gsm.Extended;

/// <summary>One end's ARQ over repeated blocks, each of which carries a report on the other direction.</summary>
internal sealed class ExtendedArq(StreamSender outgoing, StreamReceiver incoming)
{
    private static readonly int LargestBody = ExtendedFormat.Downlink.Octets - DownlinkHeader.Octets;

    public ArqSender Sender { get; } = new(outgoing, ArqFields.Window, LargestBody);

    public ArqReceiver Receiver { get; } = new(incoming, ArqFields.Window, LargestBody);

    public void Reset()
    {
        Sender.Reset();
        Receiver.Reset();
    }

    /// <summary>The fields of a block without data.</summary>
    public ArqFields Report(BodyKind kind) => new(kind, 0, Receiver.Report.NextSequence, (int)Receiver.Report.Received & ((1 << ArqFields.Window) - 1));

    /// <summary>Fills a body with data, if there is any to send.</summary>
    /// <param name="end">The radio block after this one's last.</param>
    /// <param name="body">Receives it.</param>
    public ArqFields Write(long end, Span<byte> body)
    {
        body.Clear();
        if (Sender.Next(end, body.Length, 0) is not ArqBlock block)
            return Report(BodyKind.Empty);
        body[^1] = (byte)block.Length;
        block.Payload.CopyTo(body);
        return Report(block.EndsPdu ? BodyKind.LastData : BodyKind.Data) with { Sequence = (int)(block.Sequence % (2 * ArqFields.Window)) };
    }

    /// <param name="fields">A received block's.</param>
    /// <param name="body">Likewise.</param>
    /// <param name="endedBy">Our own blocks that had ended by this radio block were known to its sender.</param>
    /// <returns>Whether it held data.</returns>
    public bool Read(ArqFields fields, ReadOnlySpan<byte> body, long endedBy)
    {
        Sender.Acknowledge(fields.NextSequence, (ulong)fields.Received, endedBy);
        bool last = fields.Kind == BodyKind.LastData;
        if (last ? body[^1] >= body.Length : fields.Kind != BodyKind.Data)
            return false;
        Receiver.Accept(fields.Sequence, last ? body[..body[^1]] : body, last);
        return true;
    }
}
