using SdrStack.Air.Gsm;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.Lab.Sweeps;
using SdrStack.PhyRx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Gsm;

/// <summary>
/// The uplink's frequency error during a long transfer in extended coverage, while the handset's oscillator drifts.
/// It is measured on the samples that the handset sends, against where its true oscillator needs them to be.
/// </summary>
internal static class GsmDrift
{
    private const double LimitPpm = 0.1, Ppm = 20, DriftPpmPerSecond = 0.01, SnrDb = -12;

    public static Experiment Experiment { get; } = new("gsm-drift", $"The uplink under an oscillator that drifts by {DriftPpmPerSecond} ppm a second, at {SnrDb} dB", "Time (s)", "Largest frequency error in each second (ppm)", sweep =>
    {
        Curve[] curves = [Measure(sweep, "corrected on every block", "every-block"), Measure(sweep, "corrected only at acquisition", "acquisition")];
        return (curves, [("correctedMaxPpm", curves[0].Points.Max(point => point.Value)), ("uncorrectedMaxPpm", curves[1].Points.Max(point => point.Value))]);
    })
    { Limit = LimitPpm };

    private static Curve Measure(Sweep sweep, string name, string correction) => sweep.MeasureAtOnce(name, () => Run(sweep, name, correction));

    // A point's trials are the uplink blocks that began in that second, and its errors those beyond the limit.
    private static IEnumerable<Point> Run(Sweep sweep, string name, string correction)
    {
        Scenario scenario = ScenarioFile.Load(
            "gsm-extended", $"seed={sweep.Seed}", $"channel.snr={SnrDb}", $"channel.ppm={Ppm}", $"channel.driftPpmPerSecond={DriftPpmPerSecond}", $"cell.extended.correction={correction}");
        RunStations stations = new(scenario, true, [0], null, scenario.Seed);
        Tap tap = new(stations.Members[1].Station);
        VirtualRunner runner = SimulatedLink.Connect(scenario, [stations.Members[0].Station, tap]);
        BurstReceiver meter = new(Burst.Normal(((GsmPlan)scenario.Cell).Cell.Bsic.Bcc));
        (short[] soft, byte[] room, double seconds) = (new short[Burst.NormalDataBits], new byte[EventRing.LargestPayload], sweep.Quick ? 30 : 60);
        List<(double Seconds, double Ppm)> errors = [];
        Queue<long> starts = [];
        while (runner.Seconds < seconds)
        {
            sweep.Stop.ThrowIfCancellationRequested();
            runner.RunUntil(runner.Seconds + 0.05);
            for (Span<byte> payload = room; stations.Members[1].Events.TryTake(out StationEvent happened, ref payload); payload = room)
            {
                if (happened.Kind == EventKind.BlockSent)
                    starts.Enqueue(happened.Time);
            }

            for (; starts.TryPeek(out long start) && start + (2 * GsmTiming.SlotSamples) < tap.Sent.End; starts.Dequeue())
            {
                double neededHz = -1e-6 * (Ppm + (DriftPpmPerSecond * runner.Seconds)) * scenario.Cell.UplinkHz;
                errors.Add((runner.Seconds, Math.Abs(1e6 * meter.Receive(tap.Sent, start, neededHz, SearchWindow.Tracking, soft).FrequencyHz / scenario.Cell.UplinkHz)));
            }

            sweep.Progress?.Invoke(name, Math.Min(1, runner.Seconds / seconds));
        }

        return errors.GroupBy(error => Math.Floor(error.Seconds), error => error.Ppm)
            .Select(second => new Point(second.Key, second.Count(), second.Count(ppm => ppm > LimitPpm)) { Value = second.Max() });
    }

    private sealed class Tap : ISampleProcessor
    {
        private readonly IStation _station;

        public Tap(IStation station)
        {
            _station = station;
            Sent.Restart(station.Lead);
        }

        public SampleHistory Sent { get; } = new((int)(0.1 * GsmTiming.SampleRate), ISampleProcessor.LargestStep);

        public int Lead => _station.Lead;

        public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
        {
            _station.Step(received, sent);
            sent.CopyTo(Sent.Append(sent.Length));
        }
    }
}
