using System.Numerics;

namespace SdrStack.Mac.Lte.Feedback;

/// <summary>
/// The messages that answer a whole bundle with one symbol: how a handset picks one, where it lies, and what a base
/// station makes of it. Message 0 is the NAK, the ACKs follow, and the DTX point, if any, comes last.
/// </summary>
internal sealed class Codebook
{
    // How far apart the non-uniform ACKs lie, as a share of the uniform spacing.
    private const double Crowding = 0.75;

    // Each next point is as far as it can be from those before it.
    private static readonly Vector2[] Qam = [.. new (int I, int Q)[]
    {
        (3, 3), (-3, -3), (-3, 3), (3, -3), (1, -1), (-1, 1), (-1, -1), (1, 1), (-3, 1), (1, -3), (-3, -1), (-1, -3), (-1, 3), (3, -1), (1, 3), (3, 1),
    }.Select(point => new Vector2(point.I, point.Q) / MathF.Sqrt(10))];

    private readonly FeedbackSettings _settings;
    private readonly Vector2[][] _points;

    public Codebook(FeedbackSettings settings)
    {
        _settings = settings;
        _points = [.. Enumerable.Range(0, Bundle.Largest + 1).Select(size => (Vector2[])
            [.. Enumerable.Range(0, 1 + Acks(size)).Select(message => Point(message, size)), .. settings.OnMiss == MissAnswer.DtxPoint ? [Vector2.Zero] : (Vector2[])[]])];
    }

    /// <summary>The symbols of the bits 00, 11, 10 and 01 in format 1b. The first two are also format 1a's.</summary>
    public static Vector2[] Qpsk { get; } = [new(1, 0), new(-1, 0), new(0, 1), new(0, -1)];

    /// <summary>Counts the blocks that passed even if others failed, as TS 36.213 table 7.3-1 does.</summary>
    public bool CountsAcks { get; init; }

    public ReadOnlySpan<Vector2> Points(int size) => _points[size];

    /// <summary>Whether the latest index disagrees with what was detected.</summary>
    public bool ShowsMiss(Bundle heard) => _settings.Dai != DaiMode.Off && heard.Count > 0 && heard[heard.Last].Dai != (heard.Count - 1) % 4;

    /// <returns>Null for silence.</returns>
    public int? Choose(Bundle heard)
    {
        // Naming the last subframe makes up for a missing tail, but vouches for all before it, so a gap must be explained.
        bool miss = _settings.Mode == FeedbackMode.Last ? heard.HasGap && ShowsMiss(heard) : ShowsMiss(heard);
        if (heard.Count == 0 || (miss && _settings.OnMiss == MissAnswer.Dtx))
            return null;
        if (miss)
            return _settings.OnMiss == MissAnswer.Nak ? 0 : _points[heard.Size].Length - 1;
        if (_settings.Mode == FeedbackMode.Last)
            return heard.Failed != 0 || (heard.HasGap && _settings.Dai == DaiMode.Off) ? 0 : heard.Last + 1;
        int passed = int.PopCount(heard.Assigned & ~heard.Failed);
        return passed == 0 || (heard.Failed != 0 && !CountsAcks) ? 0 : Ack(passed);
    }

    public Verdict Judge(Bundle sent, int? answer) => answer switch
    {
        0 => new(0, false),
        int message when message > Acks(sent.Size) => Verdict.Silence,
        int message when _settings.Mode == FeedbackMode.Last => new((sent.Assigned >> (message - 1) & 1) == 0 ? 0 : sent.Assigned & ((1 << message) - 1), true),
        int message => message == Ack(sent.Count) ? new(sent.Assigned, false) : new(0, !CountsAcks),
        null => Verdict.Silence,
    };

    private static Vector2 Phasor(double turns) => new((float)Math.Cos(Math.Tau * turns), (float)Math.Sin(Math.Tau * turns));

    private int Ack(int count) => _settings.Mode switch
    {
        FeedbackMode.Standard or FeedbackMode.Multiplexing or FeedbackMode.Plain => 1,
        FeedbackMode.Counted => _settings.Groups[(count - 1) % _settings.Groups.Length],
        FeedbackMode.Qam16 => Math.Max(1, count - 1),
        _ => count,
    };

    private int Acks(int size)
    {
        int most = 0;
        for (int count = 1; count <= size; count++)
            most = Math.Max(most, Ack(count));
        return most;
    }

    private Vector2 Point(int message, int size) => _settings.Mode switch
    {
        FeedbackMode.Uniform or FeedbackMode.Last => Phasor(message / (size + 1.0)),
        FeedbackMode.Nonuniform => Phasor(message == 0 ? 0 : 0.5 + (Crowding * (message - ((size + 1) / 2.0)) / (size + 1))),
        FeedbackMode.Qam16 or FeedbackMode.Qam16Subset => Qam[message],
        _ => Qpsk[message],
    };
}
