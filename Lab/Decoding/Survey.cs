using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Radio;

namespace SdrStack.Lab.Decoding;

/// <summary>The cells in a recording, and what is wrong with it.</summary>
internal sealed record Survey(CleanSignal Signal, IReadOnlyList<IFoundCell> Cells, IReadOnlyList<string> Faults)
{
    /// <summary>Looks at the recording as it is and then mirrored, and if both fail, for the reason.</summary>
    public static Survey Of(ISampleSource source, IAirInterface air, CancellationToken stop = default)
    {
        CleanSignal signal = new(source) { Stop = stop }, mirror = signal.Mirror();
        if (source.SampleRate < air.LeastRate || source.SampleRate > 250e6)
        {
            string hint = source.SampleRate * 1e6 is > 1e5 and < 250e6 ? $"; did you mean {source.SampleRate}M?" : "";
            throw new BadInputException($"a sample rate of {Quantity.Rate(source.SampleRate)} cannot hold a {air.Name} cell; it must be from {Quantity.Rate(air.LeastRate)} to 250 MS/s{hint}");
        }

        SignalStatistics statistics = new(signal);
        string[] overload = statistics.Overload is string clipped ? [clipped] : [];
        if (air.Survey(signal, briefly: false) is [_, ..] cells)
            return new(signal, cells, overload);
        if (air.Survey(mirror, briefly: false) is [_, ..] mirrored)
            return new(mirror, mirrored, ["the spectrum is mirrored (I and Q are swapped), and was turned round for decoding", .. overload]);
        return new(signal, [], [Misreading(signal, statistics, air) ?? statistics.Explain(air.Name)]);
    }

    // Reads the file in other ways, and names one that works.
    private static string? Misreading(CleanSignal signal, SignalStatistics statistics, IAirInterface air)
    {
        if (statistics.IsSilent)
            return null;
        double Snr(ISampleSource source, double? rate) => air.Survey(new(source, rate), briefly: true).Select(cell => cell.Snr).DefaultIfEmpty().Max();
        if (signal.Source is IqReader file && file.Length > 1000)
        {
            // Bytes of the wrong signedness decode too, but worse.
            (SampleFormat best, double snr) = SampleFormat.Raw.Where(format => format.Datatype != file.Info.Format.Datatype)
                .Select(format => (Format: format, Snr: Snr(file.As(format), null))).MaxBy(reading => reading.Snr);
            if (snr > 0)
                return $"wrong sample format: nothing decodes as {file.Info.Format.Name}, but a cell does as {best.Name}; give --format {best.Name}";
        }

        foreach (double rate in air.GuessRates(signal.Source).Where(rate => rate >= air.LeastRate && Snr(signal.Source, rate) > 0))
            return $"wrong sample rate: nothing decodes at {Quantity.Rate(signal.SampleRate)}, but a cell does at about {Quantity.Rate(Math.Round(rate / 100) * 100)}; give the true rate with --rate";
        return null;
    }
}
