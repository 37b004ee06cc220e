using SdrStack.Mac.Arq;
using SdrStack.Radio;

namespace SdrStack.Stations;

/// <summary>A step function on two gapless sample streams that start at time 0. It reads no clock, and once built it allocates nothing.</summary>
internal interface ISampleProcessor
{
    /// <summary>The most samples of one antenna in a step.</summary>
    const int LargestStep = IRadio.LongestBlock;

    /// <summary>How many samples the sent stream runs ahead of the received one.</summary>
    int Lead { get; }

    /// <summary>Takes the samples from some time t on, and gives as many to send from t + <see cref="Lead"/> on.</summary>
    void Step(ReadOnlySpan<Iq> received, Span<Iq> sent);
}

/// <summary>A base station or a handset. Its links are numbered by handset; a handset's only one is number 0.</summary>
internal interface IStation : ISampleProcessor
{
    /// <summary>Whether both streams of a link have ended, and the other end has had its chance to learn so.</summary>
    bool IsFinished(int handset);

    /// <summary>What it knows of a link. Not for the sample path.</summary>
    LinkStatus Status(int handset);
}

/// <summary>One end's two byte streams.</summary>
internal sealed record Endpoint(StreamSender Sender, StreamReceiver Receiver);

/// <summary>One end's view of a link.</summary>
/// <param name="Problem">Why there has been no connection, as the end of a sentence about the station; null if there was one.</param>
/// <param name="Figures">Measurements and settings, by their names in reports.</param>
internal sealed record LinkStatus(string? Problem, IReadOnlyDictionary<string, double> Figures);
