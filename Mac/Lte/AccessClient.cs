using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;

namespace SdrStack.Mac.Lte;

/// <summary>A handset's side of random access, up to message 3. TS 36.321 clause 5.1.</summary>
internal sealed class AccessClient(LteCell cell, Sib2 common, int handset, Random random)
{
    private readonly Prach _prach = new(cell, common);
    private long _notBefore, _sentAt = -1, _message3;
    private int _preamble, _tries;

    /// <summary>The answer to its preamble, while it contends.</summary>
    public AccessResponse? Response { get; private set; }

    /// <summary>What it said in message 3.</summary>
    public AccessRequest Request { get; private set; }

    public void Succeed() => (_sentAt, Response, _tries) = (-1, null, 0);

    /// <summary>Each failure lengthens the random wait, which thins out a crowd.</summary>
    public void BackOff(long now) => (_sentAt, Response, _notBefore) = (-1, null, now + random.Next(20 * Math.Min(++_tries, 5)));

    /// <returns>The response, if it came in this subframe.</returns>
    public AccessResponse? Receive(long time, IDownlinkReader reader)
    {
        if (_sentAt < 0 || time < _sentAt + 3)
            return null;
        if (time >= (Response is null ? _sentAt + 3 + common.ResponseWindow : _message3 + common.ContentionTime))
            BackOff(time);
        if (_sentAt < 0 || Response is not null || reader.Search(Prach.ResponseRnti(_sentAt)) is not [(Dci dci, _), ..]
            || Assignment.Of(dci, cell, HarqTiming.Number(time), Prach.ResponseRnti(_sentAt)) is not Assignment assignment)
        {
            return null;
        }

        (_message3, Request) = (new HarqTiming(cell.Tdd).Message3Time(time), AccessRequest.Of(handset, (uint)random.NextInt64()));
        return Response = AccessResponse.Find(reader.ReadPdsch(assignment, Prach.ResponseRnti(_sentAt), null), _preamble, cell.ResourceBlocks) is { Grant.Octets: > AccessRequest.Octets and <= 256 } usable ? usable : null;
    }

    public void Send(long time, IUplinkWriter writer)
    {
        if (Response is AccessResponse response && time == _message3)
        {
            Span<byte> block = stackalloc byte[response.Grant.Octets];
            new MacPdu { Request = Request }.Write(block, uplink: true);
            writer.SetPusch(response.Grant, response.Rnti, block, default);
        }
        else if (_sentAt < 0 && time >= _notBefore && _prach.IsIn(time))
        {
            (_sentAt, _preamble) = (time, random.Next(common.Preambles));
            writer.SetPreamble(_preamble);
        }
    }
}
