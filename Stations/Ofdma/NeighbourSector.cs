using SdrStack.Air.Ofdma;
using SdrStack.PhyTx.Ofdma;
using SdrStack.Radio;

namespace SdrStack.Stations.Ofdma;

/// <summary>One link of another sector, in step with this one: random packets on a share of its hop ports. It hears nothing, and serves no handset.</summary>
/// <param name="sector">What it is.</param>
/// <param name="link">Its base station, or all its handsets together.</param>
/// <param name="load">The share of its ports that are in use, from the first up.</param>
/// <param name="first">The slot at its time 0.</param>
/// <param name="random">Its data.</param>
internal sealed class NeighbourSector(Sector sector, Link link, double load, Slot first, Prng random) : ISampleProcessor
{
    private readonly FrameSender _sender = new(sector.Numerology);
    private readonly Superframe _superframe = new Superframe(sector.Numerology).Arrange(sector.Duplex);
    private readonly Slot _first = first;
    private Slot _sending = first;

    public int Lead => _sender.Lead;

    /// <summary>Fills a frame that has been begun.</summary>
    public static void Load(FrameBuilder frame, double load, Prng random)
    {
        // At any code rate, scrambled QPSK looks the same.
        Span<byte> octets = stackalloc byte[ControlBlock.Octets];
        random.Fill(octets);
        if ((int)Math.Round(load * Numerology.Tiles) is > 0 and int groups)
            frame.Add(new PortRange(0, groups), 1, octets);
    }

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        for (; _superframe.StartOf(_sending) - _superframe.StartOf(_first) is long start && _sender.IsDue(start, sent.Length); _sending = _sending.After(1))
        {
            bool preamble = link == Link.Forward && _sending.IsPreamble;
            if (!preamble && !sector.Duplex.HasFrame(link, _sending))
                continue;
            for (int carrier = 0; carrier < sector.Carriers.Count; carrier++)
            {
                if (preamble)
                {
                    _sender.BuildPreamble(sector, carrier, _sending, handsets: 0);
                    continue;
                }

                _sender.Carriers[carrier].Begin(link, _sending, sector.Number, sector.Carriers[carrier]);
                Load(_sender.Carriers[carrier], load, random);
            }

            _sender.Send(new(start));
        }

        _sender.Timeline.Take(sent);
    }
}
