using SdrStack.Hardware.Devices;
using SdrStack.Hardware.Files;
using SdrStack.Hardware.Soapy;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Runs;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Lab.Bench;

/// <summary>Finds cells with a radio: tunes across a band in wide steps, and decodes a short recording of each.</summary>
internal static class BandScan
{
    // A cell is taken from the step whose middle it is nearest, where the receiver's filters are flat.
    private const double UsableShare = 0.7, SettleSeconds = 0.03;

    /// <summary>The bands' names, of which a long row is given by its ends.</summary>
    public static string Names => string.Join(", ", AirInterfaces.All.Select(air => air.Bands).SelectMany(bands => bands.Count > 8 ? [$"{bands[0].Name} to {bands[^1].Name}"] : bands.Select(band => band.Name)));

    /// <summary>A band by name, or the channels of one from a frequency to another, as in 935M..940M, or one channel.</summary>
    /// <param name="text">As it was typed.</param>
    /// <param name="only">Whose bands to look in, where several have one there.</param>
    public static (IAirInterface Air, Band Band) Find(string text, IAirInterface? only)
    {
        only ??= text.Contains("earfcn", StringComparison.OrdinalIgnoreCase) ? AirInterfaces.Find("lte") : null;
        (IAirInterface Air, Band Band)[] bands = [.. AirInterfaces.All.Where(air => air == (only ?? air)).SelectMany(air => air.Bands, (air, band) => (air, band))];
        foreach (var named in bands.Where(each => each.Band.Name.Equals(text.Replace("-", "", StringComparison.Ordinal).Trim(), StringComparison.OrdinalIgnoreCase)))
            return named;
        if (!text.Contains("arfcn", StringComparison.OrdinalIgnoreCase) && !char.IsAsciiDigit(text.FirstOrDefault()))
            throw new BadInputException($"'{text}' is no band; use {Names}, or frequencies such as 935M..940M");
        double[] ends = [.. text.Split("..", 2).Select(Tuning.Parse).Order()];
        foreach ((IAirInterface air, Band band) in bands)
        {
            if (band.Channels.Where(channel => channel.Hz > ends[0] - 1e5 && channel.Hz <= ends[^1] + 1e5).ToArray() is [_, ..] channels)
                return (air, new(text, channels));
        }

        throw new BadInputException($"'{text}' is in none of the downlink bands {Names}" + (ends[0] < 1e8 ? "; frequencies are in hertz unless they end in k, M or G" : ""));
    }

    /// <param name="config">The radio.</param>
    /// <param name="air">What to look for.</param>
    /// <param name="band">Where.</param>
    /// <param name="rate">The sample rate, which sets the step.</param>
    /// <param name="seconds">How long to listen at each step.</param>
    /// <param name="progress">Told how much is done, from 0 to 1.</param>
    /// <param name="stop">Gives the scan up.</param>
    /// <returns>The cells by frequency, and what is wrong, if anything.</returns>
    public static (List<CellReport> Cells, string? Diagnosis) Run(RadioConfig config, IAirInterface air, Band band, double rate, double seconds, Action<double> progress, CancellationToken stop)
    {
        (double low, double high) = (band.Channels[0].Hz - (air.LeastRate / 2), band.Channels[^1].Hz + (air.LeastRate / 2));
        using var radio = SoapyRadio.Open(config, new(rate, air.LeastRate, band.Channels[0].Hz));
        radio.Setup.RequireFrequency(Direction.Rx, band.Channels[^1].Hz);
        int steps = (int)Math.Ceiling((high - low) / Math.Clamp((0.9 * radio.SampleRate) - air.LeastRate, 0.1 * radio.SampleRate, UsableShare * radio.SampleRate));
        double width = (high - low) / steps;
        List<(double Hz, int Code, CellReport Report)> cells = [];
        SortedSet<string> faults = new(StringComparer.Ordinal);
        var samples = new Iq[(int)(seconds * radio.SampleRate)];
        for (int step = 0; step < steps; progress((double)++step / steps))
        {
            stop.ThrowIfCancellationRequested();
            double centre = Math.Round(low + ((step + 0.5) * width));
            Listen(radio, centre, samples);
            if (Signal.CountClipped(samples) >= RadioStream.Overload * samples.Length)
                faults.Add("overload: samples were clipped; lower the radio's receive.gainDb");

            // The steps overlap, so that an oscillator error cannot hide a cell between two of them.
            foreach (IFoundCell cell in air.Scan(new(new SampleBuffer(samples, radio.SampleRate, centre)), width))
            {
                double hz = centre + cell.OffsetHz;
                if (hz >= low && hz <= high && !cells.Any(other => other.Code == cell.Code && Math.Abs(other.Hz - hz) < air.LeastRate / 8))
                    cells.Add((hz, cell.Code, cell.Decode(default, _ => { })));
            }
        }

        faults.UnionWith(cells.Select(cell => cell.Report.Warning).OfType<string>());
        if (cells.Count == 0 && faults.Count == 0)
            faults.Add($"no {air.Name} cell was found in {band.Name}; check the antenna and the gain (last used: {radio.Ports})");
        return ([.. cells.OrderBy(cell => cell.Hz).Select(cell => cell.Report)], faults.Count > 0 ? string.Join("; ", faults) : null);
    }

    // The stream runs only while it is read, so no samples of another frequency wait in the driver.
    private static void Listen(SoapyRadio radio, double frequencyHz, Iq[] samples)
    {
        radio.Setup.Tune(Direction.Rx, frequencyHz);
        radio.Start();
        Array.Clear(samples);
        var block = new Iq[radio.BlockLength];
        long? first = null;
        for (long at = long.MinValue; at < samples.Length;)
        {
            int count = radio.Receive(block, out long time);
            if (count == 0)
                continue;
            at = time - (first ??= time + (long)(SettleSeconds * radio.SampleRate));
            if (at >= 0 && at < samples.Length)
                block.AsSpan(0, (int)Math.Min(count, samples.Length - at)).CopyTo(samples.AsSpan((int)at));
        }

        radio.Stop();
    }
}
