namespace SdrStack.Mac.Lte;

/// <summary>
/// What missed assignments have cost one handset, as far as its base station knows. It knows those that it dropped on
/// purpose. It infers others when an answer shows a miss, or when ARQ reports a block lost that HARQ took for delivered.
/// </summary>
internal sealed class MissLedger
{
    // By the time of their first transmission, the blocks that were acknowledged, and whether they had been dropped.
    private readonly (long Time, bool Dropped)[] _acknowledged = new (long, bool)[1024];
    private (long Sum, long Count) _caughtDelay, _unseenDelay;

    public long Caught { get; private set; }

    public long Unseen { get; private set; }

    /// <summary>The mean subframes from a missed assignment until HARQ sent its block again.</summary>
    public double CaughtDelay => (double)_caughtDelay.Sum / Math.Max(1, _caughtDelay.Count);

    /// <summary>Likewise until ARQ did.</summary>
    public double UnseenDelay => (double)_unseenDelay.Sum / Math.Max(1, _unseenDelay.Count);

    public void OnCaught() => Caught++;

    public void OnSentAgain(long delay) => _caughtDelay = (_caughtDelay.Sum + delay, _caughtDelay.Count + 1);

    public void OnAcknowledged(long firstSent, bool dropped) => (_acknowledged[firstSent % _acknowledged.Length], Unseen) = ((firstSent, dropped), Unseen + (dropped ? 1 : 0));

    public void OnResent((long SentAt, bool Lost) block, long now)
    {
        ref (long Time, bool Dropped) entry = ref _acknowledged[block.SentAt % _acknowledged.Length];
        if (entry.Time != block.SentAt || !(entry.Dropped || block.Lost))
            return;
        (Unseen, _unseenDelay, entry) = (Unseen + (entry.Dropped ? 0 : 1), (_unseenDelay.Sum + now - block.SentAt, _unseenDelay.Count + 1), default);
    }
}
