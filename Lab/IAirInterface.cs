using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Sweeps;
using SdrStack.Radio;

namespace SdrStack.Lab;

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

    /// <summary>How many of a recording's channels its receiver combines.</summary>
    int Antennas => 1;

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

/// <summary>A downlink band.</summary>
/// <param name="Name">What users call it.</param>
/// <param name="Channels">Each channel's number and frequency, in rising frequency.</param>
internal sealed record Band(string Name, IReadOnlyList<(int Number, double Hz)> Channels);
