namespace SdrStack.Mac.Lte.Feedback;

/// <summary>Multiplexing by the choice of a resource and a format 1b symbol, TS 36.213 tables 10.1.3-2 to -4.</summary>
internal static class ChannelSelection
{
    // For windows of 2, 3 and 4, in the standard's order: ACK, NAK, DTX or x for either of those; then the resource, and the two bits.
    private static readonly string[][] Tables =
    [
        ["AA 1 11", "Ax 0 01", "xA 1 00", "xN 1 10", "ND 0 10"],
        ["AAA 2 11", "AAx 1 11", "AxA 0 11", "Axx 0 01", "xAA 2 10", "xAx 1 00", "xxA 2 00", "DDN 2 01", "DNx 1 10", "Nxx 0 10"],
        [
            "AAAA 1 11", "AAAx 1 10", "xxND 2 11", "AAxA 1 10", "NDDD 0 10", "AAxx 1 10", "AxAA 3 01", "xxxN 3 11", "AxAx 2 01", "AxxA 0 01",
            "Axxx 0 11", "xAAA 3 01", "xNDD 1 00", "xAAx 2 10", "xAxA 3 10", "xAxx 1 01", "xxAA 3 01", "xxAx 2 00", "xxxA 3 00",
        ],
    ];

    /// <returns>The position whose resource is used, and the point of <see cref="Codebook.Qpsk"/>; null for silence.</returns>
    public static (int Position, int Point)? Choose(Bundle heard)
    {
        foreach (string row in Tables[heard.Size - 2])
        {
            bool fits = true;
            for (int position = 0; position < heard.Size; position++)
            {
                char fate = (heard.Assigned >> position & 1) == 0 ? 'D' : (heard.Failed >> position & 1) == 0 ? 'A' : 'N', wanted = row[heard.IndexOf(position)];
                fits &= wanted == fate || (wanted == 'x' && fate != 'A');
            }

            if (fits)
                return Answer(row, heard);
        }

        return null;
    }

    /// <summary>Some rows share an answer, and then only what they all acknowledge counts.</summary>
    public static Verdict Judge(Bundle sent, (int Position, int Point)? answer)
    {
        int? delivered = null;
        foreach (string row in Tables[sent.Size - 2])
        {
            int acks = 0;
            for (int position = 0; position < sent.Size; position++)
                acks |= row[sent.IndexOf(position)] == 'A' ? 1 << position : 0;
            if (Answer(row, sent) == answer && (acks & ~sent.Assigned) == 0)
                delivered = (delivered ?? acks) & acks;
        }

        return delivered is int sure ? new(sure, false) : Verdict.Silence;
    }

    private static (int Position, int Point) Answer(string row, Bundle bundle)
    {
        int position = 0;
        while (bundle.IndexOf(position) != row[^4] - '0')
            position++;
        return (position, row.AsSpan()[^2..] switch { "00" => 0, "11" => 1, "10" => 2, _ => 3 });
    }
}
