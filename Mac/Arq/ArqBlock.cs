namespace SdrStack.Mac.Arq;

internal enum ArqState
{
    /// <summary>Acknowledged, at a sender; not there yet, at a receiver.</summary>
    Empty,

    /// <summary>Sent and not yet reported on, or received and not yet delivered.</summary>
    Held,

    /// <summary>Reported lost.</summary>
    Lost,
}

/// <summary>One place in an ARQ window. It is reused, so nothing is allocated while a link runs.</summary>
internal sealed class ArqBlock(int largestPayload)
{
    private readonly byte[] _payload = new byte[largestPayload];

    public ArqState State { get; set; }

    /// <summary>Counted without end; the air carries it modulo twice the window.</summary>
    public long Sequence { get; set; }

    public int Length { get; set; }

    public Span<byte> Payload => _payload.AsSpan(0, Length);

    public bool EndsPdu { get; set; }

    public bool EndsStream { get; set; }

    /// <summary>The stream offset after the last byte.</summary>
    public long EndOffset { get; set; }

    /// <summary>The air interface's own note of how the block is sent, such as its coding scheme.</summary>
    public int Format { get; set; }

    public long SentAt { get; set; }

    public int Transmissions { get; set; }

    public static ArqBlock[] Window(int size, int largestPayload) => [.. Enumerable.Range(0, size).Select(_ => new ArqBlock(largestPayload))];
}
