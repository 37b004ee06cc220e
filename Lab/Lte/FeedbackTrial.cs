using SdrStack.Air.Lte;
using SdrStack.Mac.Lte;
using SdrStack.Mac.Lte.Feedback;
using SdrStack.Radio;
using SdrStack.Stations.Lte;

namespace SdrStack.Lab.Lte;

/// <summary>A handset's and a base station's feedback, as a link runs it, with a <see cref="TrialChannel"/> between them.</summary>
internal sealed class FeedbackTrial
{
    public const int Rnti = 0x1234;

    public FeedbackTrial(LteCell cell, FeedbackSettings feedback, double snrDb, Prng random, int antennas = 1)
    {
        LinkSettings link = new(1, feedback);
        Scheme = new(new(cell, link, 0), link.Common(cell));
        (Sender, Receiver, Channel) = (new(cell, Scheme.Common), new(new(cell, Scheme.Common, antennas)), new(cell, 1, antennas, snrDb, random));
    }

    public FeedbackScheme Scheme { get; }

    public UplinkSender Sender { get; }

    public TrialChannel Channel { get; }

    public UplinkReceiver Receiver { get; }

    /// <summary>Carries what the sender has been given, or its silence, to the receiver.</summary>
    public void Carry(long time)
    {
        Array.Clear(Channel.Sent[0]);
        Sender.Samples.CopyTo(Channel.Sent[0]);
        Channel.Carry(0, (history, start, antenna) => Receiver.Receive(history, start, HarqTiming.Number(time), antenna));
    }

    /// <summary>Answers a bundle on the PUCCH.</summary>
    /// <param name="sent">As the base station knows it.</param>
    /// <param name="heard">As the handset does.</param>
    /// <param name="request">Whether the handset asks for a grant too.</param>
    /// <param name="cqi">Its report, if it sends one.</param>
    public Heard Answer(Bundle sent, Bundle heard, bool request = false, int? cqi = null)
    {
        Sender.Begin(HarqTiming.Number(sent.Time));
        new FeedbackSender(Scheme).SendPucch(heard, request, cqi, Rnti, Sender);
        Carry(sent.Time);
        return new FeedbackReader(Scheme).ReadPucch(sent, Rnti, Receiver);
    }
}
