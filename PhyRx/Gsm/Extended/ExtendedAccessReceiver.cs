using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Gsm.Extended;

/// <summary>Listens on the EC-RACH for runs of every length at once.</summary>
internal sealed class ExtendedAccessReceiver(Bsic bsic)
{
    private readonly CopyStore _store = new(Burst.Access, SearchWindow.Access, ExtendedAccess.Copies[^1], ExtendedAccess.Copies[^1]);
    private readonly BurstReceiver _receiver = new(Burst.Access);
    private readonly WordDecoder _decoder = new(WordFormat.Access11);
    private readonly short[] _soft = new short[Burst.Access.DataLength];

    /// <summary>Takes every frame's timeslot. A strong request is heard before its run ends, and then again.</summary>
    public (ExtendedAccess Request, RepeatedResult Signal)? Receive(SampleHistory history, long start, TdmaFrame frame)
    {
        _store.Add(history, start, 0, frame);
        for (int level = 0; level < ExtendedAccess.Copies.Length; level++)
        {
            int copies = ExtendedAccess.Copies[level];
            if ((frame.Count + 1) % copies != 0 || _store.Count < copies)
                break;
            double offsetHz = _store.Combine(copies, copies, 0, SearchWindow.Access, alike: true);
            BurstReport report = _receiver.Receive(_store.Sum, _store.Start, 0, SearchWindow.Access, _soft, onlyIfFound: true);
            if (_decoder.Decode(_soft, bsic.Value) is int word && ExtendedAccess.Read(word) is ExtendedAccess request && request.Level >= level)
                return (request, RepeatedReceiver.Result(report, copies, offsetHz));
        }

        return null;
    }
}
