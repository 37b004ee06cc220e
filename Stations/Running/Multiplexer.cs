using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Running;

/// <summary>A station's place in a wider stream.</summary>
internal sealed record Tenant(ISampleProcessor Station, double ReceiveOffsetHz = 0, double TransmitOffsetHz = 0);

/// <summary>
/// Puts stations on a stream of another rate, each at its own frequencies. That serves a radio that cannot make the
/// stations' rate, and both ends of a link on one radio. Time 0 is the same instant inside and outside.
/// </summary>
internal sealed class Multiplexer : ISampleProcessor
{
    private readonly Branch[] _branches;
    private readonly Timeline _timeline;
    private readonly Iq[] _outer, _received = new Iq[ISampleProcessor.LargestStep], _sent = new Iq[ISampleProcessor.LargestStep];
    private readonly double _outerRate;
    private readonly int _stretch;
    private long _time;

    /// <param name="tenants">The stations. They share the transmitter's amplitude equally.</param>
    /// <param name="innerRate">Their rate.</param>
    /// <param name="outerRate">The stream's.</param>
    /// <param name="bandwidth">The width in hertz that each one needs.</param>
    public Multiplexer(IReadOnlyList<Tenant> tenants, double innerRate, double outerRate, double bandwidth)
    {
        double ratio = outerRate / innerRate;
        _outerRate = outerRate;
        _stretch = (int)Math.Min(ISampleProcessor.LargestStep, (ISampleProcessor.LargestStep - 2) * ratio);
        _branches = [.. tenants.Select(tenant =>
            new Branch(tenant, new(outerRate, innerRate, bandwidth, _stretch), new(innerRate, outerRate, bandwidth, ISampleProcessor.LargestStep)))];
        foreach (Branch branch in _branches)
            branch.Up.Restart(branch.Tenant.Station.Lead);
        Lead = _branches.Min(branch => (int)((branch.Tenant.Station.Lead - branch.Up.Latency - 1) * ratio) - branch.Down.Latency - 1);
        _outer = new Iq[Math.Max(_stretch, _branches[0].Up.LargestOutput)];
        _timeline = new((int)(tenants.Max(tenant => tenant.Station.Lead) * ratio) + (2 * _outer.Length), Lead);
    }

    public int Lead { get; }

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        for (int done = 0; done < received.Length; done += _stretch)
        {
            int count = Math.Min(_stretch, received.Length - done);
            foreach (Branch branch in _branches)
                Step(branch, received.Slice(done, count));
            _timeline.Take(sent.Slice(done, count));
            _time += count;
        }
    }

    private void Step(Branch branch, ReadOnlySpan<Iq> received)
    {
        double down = -branch.Tenant.ReceiveOffsetHz / _outerRate, up = branch.Tenant.TransmitOffsetHz / _outerRate;
        Span<Iq> outer = _outer.AsSpan(0, received.Length);
        Mixer.Mix(received, outer, _time * down, down);
        Span<Iq> inner = branch.Down.Process(outer, _received), sent = _sent.AsSpan(0, inner.Length);
        branch.Tenant.Station.Step(inner, sent);
        long time = branch.Up.OutputTime;
        outer = branch.Up.Process(sent, _outer);
        Mixer.Mix(outer, outer, time * up, up, 1f / _branches.Length);
        _timeline.Add(time, outer);
    }

    private sealed record Branch(Tenant Tenant, Resampler Down, Resampler Up);
}
