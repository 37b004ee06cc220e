using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using SdrStack.Radio;
using SdrStack.Stations;

namespace SdrStack.Lab;

/// <summary>A scenario's cell, from which its stations are made.</summary>
internal interface ICellPlan
{
    /// <summary>What the cell is, in a few words.</summary>
    string Summary { get; }

    /// <summary>Whether a base station without handsets sends a test pattern, which suits a generated waveform better than a link's start does.</summary>
    bool HasTestPattern => false;

    double SampleRate { get; }

    /// <summary>The width in hertz of a transmission.</summary>
    double Bandwidth { get; }

    /// <summary>The width in hertz that a receiver searches.</summary>
    double SearchBandwidth { get; }

    double DownlinkHz { get; }

    double UplinkHz { get; }

    /// <summary>Where each direction lies when both share one stream.</summary>
    (double Downlink, double Uplink) SideBySideHz { get; }

    /// <summary>A transmission's RMS amplitude.</summary>
    double Amplitude { get; }

    /// <summary>After this many seconds without progress, a simulated transfer is given up.</summary>
    double Patience { get; }

    /// <summary>The noise variance in a sample that gives a transmission this SNR.</summary>
    double NoisePower(double snrDb);

    IStation CreateBase(IReadOnlyList<Endpoint> endpoints, EventRing events, Prng random);

    IStation CreateHandset(int number, Endpoint endpoint, EventRing events, Prng random);

    /// <summary>What else is on the simulated air, such as a neighbour cell or a jammer. No station is told of it.</summary>
    IEnumerable<Interferer> CreateInterferers(Prng random) => [];

    /// <summary>How the live view shows its scheduler.</summary>
    ITimeline CreateTimeline();

    /// <summary>A block as it goes in a capture.</summary>
    CapturedPacket Packet(StationEvent block, bool uplink, ReadOnlySpan<byte> octets);
}

/// <summary>A transmitter that runs on the base station's clock and hears nothing.</summary>
/// <param name="Source">What it sends.</param>
/// <param name="Uplink">Whether the base station hears it. Otherwise every handset does, through that handset's kind of fading.</param>
/// <param name="GainDb">Over the path of the strongest handset.</param>
internal sealed record Interferer(ISampleProcessor Source, bool Uplink, double GainDb);
