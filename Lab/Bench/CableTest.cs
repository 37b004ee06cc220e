using SdrStack.Hardware.Devices;
using SdrStack.Lab.Runs;
using SdrStack.Radio;
using SdrStack.Stations;

namespace SdrStack.Lab.Bench;

/// <summary>The result of a cable test. Without a signal, only the DC and the clipping are known.</summary>
internal sealed record CableReport(double FrequencyHz, RadioReport Radio, IReadOnlyList<string> Problems)
{
    public bool Passed => Problems.Count == 0;

    public double? LoopDelayUs { get; init; }

    public double? LoopDelaySamples { get; init; }

    public double? GainDb { get; init; }

    public double? SnrDb { get; init; }

    public double? EvmPercent { get; init; }

    public double? FrequencyErrorHz { get; init; }

    public double? ImageRejectionDb { get; init; }

    public double? DcDbfs { get; init; }

    public double? ClippedPercent => Radio.ClippedPercent;

    /// <summary>Whether the delay was written to the configuration.</summary>
    public bool Stored { get; init; }
}

/// <summary>Measures a radio that is cabled to itself. Each figure is the median over many periods, so a stall of the computer does not show in it.</summary>
internal sealed class CableTest : ISampleProcessor
{
    private const int Pairs = 15;
    private const double SettleSeconds = 0.2, LeadSeconds = 0.03, WidestShare = 0.7;
    private const double LeastMatch = 0.1, LeastSnrDb = 20, MostEvmPercent = 10, LeastImageDb = 25, MostDcDbfs = -30, MostClippedPercent = 0.1, MostErrorHz = 50;

    private readonly Sounding _sounding;
    private readonly Iq[] _heard = new Iq[2 * Pairs * Sounding.Period];
    private readonly long _first;
    private long _time;

    private CableTest(Sounding sounding, double rate)
    {
        (_sounding, Lead) = (sounding, (int)(LeadSeconds * rate));
        _first = (long)Math.Ceiling(SettleSeconds * rate / Sounding.Period) * Sounding.Period;
    }

    public int Lead { get; }

    /// <param name="config">The radio.</param>
    /// <param name="frequencyHz">Where to test; by default the middle of its first transmit range.</param>
    /// <param name="rate">The sample rate, on which the delay depends.</param>
    /// <param name="stop">Gives the test up.</param>
    public static CableReport Run(RadioConfig config, double? frequencyHz, double rate, CancellationToken stop)
    {
        IReadOnlyList<(double FromHz, double ToHz)> ranges = config.Transmit?.Ranges ?? [];
        double centre = frequencyHz ?? ranges.Select(range => (range.FromHz + range.ToHz) / 2).FirstOrDefault();
        double room = ranges.Select(range => 2 * Math.Min(centre - range.FromHz, range.ToHz - centre)).DefaultIfEmpty().Max(), width = Math.Clamp(room, 0.1 * rate, WidestShare * rate);
        using var radio = SoapyRadio.Open(config, new(rate, width, centre, centre) { Looped = true });
        CableTest test = new(new(width / radio.SampleRate), radio.SampleRate);
        var stream = RadioStream.Run(radio, test, seconds => seconds * radio.SampleRate < test._first + test._heard.Length + 1 && !stop.IsCancellationRequested);
        stop.ThrowIfCancellationRequested();
        return stream.Report.Fault is string fault ? new(centre, stream.Report, [fault]) : test.Judge(radio, centre, stream.Report);
    }

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        for (int n = 0; n < received.Length; n++, _time++)
        {
            sent[n] = _sounding.Waveform[(_time + Lead) % Sounding.Period];
            if ((ulong)(_time - _first) < (ulong)_heard.Length)
                _heard[_time - _first] = received[n];
        }
    }

    private CableReport Judge(SoapyRadio radio, double frequencyHz, RadioReport stream)
    {
        Echo[] echoes = [.. _heard.Chunk(2 * Sounding.Period).Select(pair => _sounding.Analyse(pair))];
        double Median(Func<Echo, double> figure) => echoes.Select(figure).Order().ElementAt(echoes.Length / 2);
        double InDb(Func<Echo, double> ratio) => Math.Round(Decibels.FromPower(Median(ratio)), 1);
        if (!(Median(echo => echo.Match) > LeastMatch))
            return new(frequencyHz, stream, [$"no signal came back; check that the cable joins {radio.Ports}"]) { DcDbfs = InDb(echo => echo.Dc) };

        // The runner has already sent early by the delay that was known.
        double delay = Median(echo => echo.Delay) + Math.Round(radio.LoopDelay);
        CableReport report = new(frequencyHz, stream, [])
        {
            LoopDelayUs = Math.Round(1e6 * delay / radio.SampleRate, 3),
            LoopDelaySamples = Math.Round(delay, 2),
            GainDb = InDb(echo => echo.Gain),
            SnrDb = InDb(echo => echo.Snr),
            EvmPercent = Math.Round(100 * Math.Sqrt(Median(echo => echo.ErrorPower)), 2),
            FrequencyErrorHz = Math.Round(Median(echo => echo.Frequency) * radio.SampleRate, 1) + 0,
            ImageRejectionDb = -InDb(echo => echo.Image),
            DcDbfs = InDb(echo => echo.Dc),
        };
        string?[] problems =
        [
            report.ClippedPercent > MostClippedPercent ? $"overload: {report.ClippedPercent:0.#}% of the samples are clipped; lower a gain or add attenuation" : null,
            report.SnrDb < LeastSnrDb ? $"the SNR is under {LeastSnrDb} dB; check the gains, and that the cable joins {radio.Ports}" : null,
            report.EvmPercent > MostEvmPercent && report.SnrDb >= LeastSnrDb ? $"the EVM is over {MostEvmPercent}%" : null,
            report.ImageRejectionDb < LeastImageDb && report.SnrDb >= LeastSnrDb ? $"the image is less than {LeastImageDb} dB down; the radio is badly calibrated or on the wrong port" : null,
            report.DcDbfs > MostDcDbfs ? $"the DC offset is over {MostDcDbfs} dBFS; the radio is badly calibrated or on the wrong port" : null,
            Math.Abs(report.FrequencyErrorHz.Value) > MostErrorHz ? $"transmitter and receiver are more than {MostErrorHz} Hz apart, though they share a reference" : null,
            Math.Abs(report.LoopDelayUs.Value) > 1000 ? "the delay is over a millisecond, so the radio does not keep to its timestamps" : null,
        ];
        return report with { Problems = [.. problems.OfType<string>()] };
    }
}
