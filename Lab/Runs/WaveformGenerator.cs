using SdrStack.Hardware.Files;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Scenarios;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;
using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Runs;

internal sealed record WaveformReport(string Scenario, string File, double SampleRate, double FrequencyHz, long Samples, double Seconds);

/// <summary>Writes the downlink of a running link, so the waveform holds real assignments, data and acknowledgements; or else the cell's test pattern.</summary>
internal sealed class WaveformGenerator : ISampleProcessor
{
    private readonly IStation _station;
    private readonly Terminal? _mast, _listener;
    private readonly Resampler? _resampler;
    private readonly IqWriter _writer;
    private readonly Iq[] _heard = new Iq[ISampleProcessor.LargestStep], _resampled;
    private readonly long _length;
    private readonly float _gain = 1;
    private readonly double _rate;

    private WaveformGenerator(Scenario scenario, IStation station, IqWriter writer, double rate, HandsetChannel? channel)
    {
        ICellPlan cell = scenario.Cell;
        (_station, _writer, _rate, _length) = (station, writer, cell.SampleRate, (long)Math.Round(scenario.Seconds * rate));
        _resampler = Math.Abs((rate / cell.SampleRate) - 1) < 1e-9 ? null : new(cell.SampleRate, rate, Math.Max(cell.SearchBandwidth, 0.9 * Math.Min(cell.SampleRate, 1.1e6)), ISampleProcessor.LargestStep);
        _resampled = new Iq[_resampler?.LargestOutput ?? 0];
        if (channel is null)
            return;
        Medium medium = new(cell.SampleRate, cell.SearchBandwidth, ISampleProcessor.LargestStep, Prng.Derive(scenario.Seed, -3));
        double noise = cell.NoisePower(channel.SnrDb);
        (_mast, _listener) = (medium.Add(default, new(), 0), medium.Add(new(channel.Ppm, channel.DriftPpmPerSecond), scenario.FrontEnd with { NoisePower = noise }, 0));
        medium.Connect(_mast, _listener, channel.Path(cell.DownlinkHz, 0));
        // Noise and fading peaks must fit an integer format.
        _gain = (float)Math.Min(1, 0.25 / Math.Sqrt(noise + (cell.Amplitude * cell.Amplitude)));
    }

    public int Lead => _station.Lead;

    /// <param name="scenario">What to run, and for how long.</param>
    /// <param name="path">The file.</param>
    /// <param name="format">Its format, where the extension does not say.</param>
    /// <param name="rate">Its sample rate, if not the air interface's own.</param>
    /// <param name="channel">A channel to pass the waveform through. The link itself always runs on the scenario's.</param>
    /// <param name="options">Files for the link.</param>
    public static WaveformReport Run(Scenario scenario, string path, SampleFormat? format, double? rate, HandsetChannel? channel, RunOptions options)
    {
        ICellPlan cell = scenario.Cell;
        if (rate < Math.Min(cell.SampleRate, 1.4 * cell.Bandwidth) || rate > 100e6)
            throw new BadInputException($"--rate {Quantity.Rate(rate.Value)} does not suit this signal; use {Quantity.Rate(Math.Min(cell.SampleRate, 1.4 * cell.Bandwidth))} to 100 MS/s");
        OutputFile.RequireDistinct(path, options.Send, options.Pcap);
        using IqWriter writer = new(path, format);
        using RunOutputs outputs = new(scenario, options);
        bool alone = cell.HasTestPattern && options.Send is null;
        RunStations stations = new(alone ? scenario with { Handsets = [] } : scenario, true, [.. Enumerable.Range(0, alone ? 0 : scenario.Handsets.Count)], outputs.Files, scenario.Seed);
        WaveformGenerator generator = new(scenario, stations.Members[0].Station, writer, rate ??= cell.SampleRate, channel);
        writer.RequireRoom(generator._length);
        VirtualRunner runner = SimulatedLink.Connect(scenario, [generator, .. stations.Members.Skip(1).Select(member => member.Station)]);
        while (writer.Length < generator._length)
        {
            options.Stop.ThrowIfCancellationRequested();
            outputs.Serve(stations, realTime: false);
            runner.RunUntil(runner.Seconds + 0.01);
        }

        outputs.Commit(stations, []);
        outputs.ThrowIfFailed();
        writer.Commit(rate.Value, cell.DownlinkHz, $"Generated downlink of scenario {scenario.Name}: {cell.Summary}.");
        return new(scenario.Name, writer.Path, rate.Value, cell.DownlinkHz, writer.Length, writer.Length / rate.Value);
    }

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        _station.Step(received, sent);
        if (_mast is null || _listener is null)
        {
            Write(sent);
            return;
        }

        // The listener has its own clock, and stays a step or more behind what has been sent.
        _mast.Transmit(sent);
        Span<Iq> heard = _heard.AsSpan(0, sent.Length);
        while (_listener.TrueSeconds < (_mast.Sent[0].End - (2 * sent.Length)) / _rate)
        {
            _listener.Receive(heard);
            Signal.Scale(heard, _gain);
            Write(heard);
        }
    }

    private void Write(ReadOnlySpan<Iq> samples)
    {
        samples = _resampler is null ? samples : _resampler.Process(samples, _resampled);
        _writer.Write(samples[..(int)Math.Min(samples.Length, _length - _writer.Length)]);
    }
}
