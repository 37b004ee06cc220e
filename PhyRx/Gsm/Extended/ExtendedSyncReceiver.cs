using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.PhyRx.Coding;

namespace SdrStack.PhyRx.Gsm.Extended;

/// <summary>Reads the EC-SCH: coherently within a multiframe, and by soft bits across up to four, whose bits are turned differently.</summary>
internal sealed class ExtendedSyncReceiver
{
    private readonly BurstReceiver _receiver = new(Burst.Sync);
    private readonly WordDecoder _decoder = new(WordFormat.ExtendedSch);
    private readonly short[][] _recent = [.. Enumerable.Range(0, ExtendedBeacon.SyncMultiframes).Select(_ => new short[Burst.Sync.DataLength])];
    private readonly short[] _sum = new short[Burst.Sync.DataLength];
    private int _newest;

    public CopyStore Store { get; } = new(Burst.Sync, SearchWindow.Acquisition, ExtendedBeacon.SyncCopies, ExtendedBeacon.SyncCopies);

    public void Forget()
    {
        Store.Clear();
        Array.ForEach(_recent, Array.Clear);
    }

    /// <summary>Takes the copies of one multiframe, and empties the store.</summary>
    /// <param name="frequencyHz">Where the carrier is expected.</param>
    /// <param name="timed">Whether the burst's place is known to within a few symbols.</param>
    /// <returns>What was measured, and the cell and this multiframe's first frame if they could be read.</returns>
    public (RepeatedResult Signal, SyncWord? Word) Read(double frequencyHz, bool timed)
    {
        (SearchWindow search, int copies) = (timed ? SearchWindow.Tracking : SearchWindow.Acquisition, Store.Count);
        double offsetHz = Store.Combine(copies, copies, frequencyHz, search, alike: true);
        _newest = (_newest + 1) % _recent.Length;
        RepeatedResult signal = RepeatedReceiver.Result(_receiver.Receive(Store.Sum, Store.Start, 0, search, _recent[_newest], onlyIfFound: !timed), copies, offsetHz);
        Store.Clear();

        // The turn of the newest bits says how many of the multiframes before share their word.
        for (int shift = 0; shift < _recent.Length; shift++)
        {
            Array.Clear(_sum);
            for (int age = 0; age <= shift; age++)
            {
                short[] soft = _recent[(_newest + _recent.Length - age) % _recent.Length];
                for (int j = 0; j < soft.Length; j++)
                    _sum[(j + shift - age) % soft.Length] += soft[j];
            }

            SoftBits.Rescale(_sum, 1);
            if (_decoder.Decode(_sum) is int bits && ExtendedBeacon.UnpackSync(bits) is SyncWord word)
                return (signal, word with { Frame = word.Frame.After(shift * ExtendedBeacon.Multiframe) });
        }

        return (signal, null);
    }
}
