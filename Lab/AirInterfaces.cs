using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Live;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Sweeps;
using SdrStack.Radio;
using SdrStack.Stations;

namespace SdrStack.Lab;

/// <summary>Where an air interface is registered.</summary>
internal static class AirInterfaces
{
    public static IReadOnlyList<IAirInterface> All { get; } = [new Gsm.GsmAir(), new Cdma.CdmaAir(), new Lte.LteAir(), new Ofdma.OfdmaAir()];

    public static string Names => string.Join(", ", All.Select(air => air.Name));

    public static IAirInterface Find(string name) => All.FirstOrDefault(air => air.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? throw new BadInputException($"'{name}' is no air interface; use {Names}");
}

/// <summary>All that the lab needs to know of an air interface.</summary>
internal interface IAirInterface
{
    string Name { get; }

    IReadOnlyList<Experiment> Experiments { get; }

    /// <summary>Downlink bands, for scanning.</summary>
    IReadOnlyList<Band> Bands => [];

    /// <summary>How long a scan listens at each step.</summary>
    double ScanSeconds => 0.75;

    /// <summary>The least sample rate at which a recording can hold a cell.</summary>
    double LeastRate => 0;

    /// <param name="cell">A scenario's cell.</param>
    /// <param name="handsets">Each handset's own settings, where the scenario lists any.</param>
    ICellPlan ReadCell(Section cell, IReadOnlyList<Section?> handsets);

    /// <summary>Finds the cells in a recording, strongest first.</summary>
    /// <param name="signal">The recording.</param>
    /// <param name="briefly">Looks only at its start.</param>
    IReadOnlyList<IFoundCell> Survey(CleanSignal signal, bool briefly) =>
        throw new BadInputException($"{Name} recordings cannot be decoded; to see a link's packets, run it with --pcap");

    /// <summary>Finds the cells whose carriers lie anywhere in some width around a recording's centre.</summary>
    IReadOnlyList<IFoundCell> Scan(CleanSignal signal, double widthHz) => Survey(signal, briefly: false);

    /// <summary>Sample rates at which a recording might hold a cell, from the rhythm of what is in it.</summary>
    IEnumerable<double> GuessRates(ISampleSource source) => [];
}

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

/// <summary>A downlink band.</summary>
/// <param name="Name">What users call it.</param>
/// <param name="Channels">Each channel's number and frequency, in rising frequency.</param>
internal sealed record Band(string Name, IReadOnlyList<(int Number, double Hz)> Channels);
