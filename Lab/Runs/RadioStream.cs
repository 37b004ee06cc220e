using System.Reflection;
using System.Runtime.CompilerServices;
using NLog;
using SdrStack.Hardware.Devices;
using SdrStack.Hardware.Soapy;
using SdrStack.Radio;
using SdrStack.Radio.Rings;
using SdrStack.Stations;
using SdrStack.Stations.Running;

namespace SdrStack.Lab.Runs;

/// <summary>What came of streaming a radio through a station.</summary>
internal sealed record RadioStream(double Seconds, double CpuSeconds, RadioReport Report, IReadOnlyList<Gap> Gaps)
{
    /// <summary>A receiver that clips this share of its samples is overloaded.</summary>
    public const double Overload = 0.005;

    private static readonly Logger Log = LogManager.GetCurrentClassLogger();

    /// <summary>Streams until the caller has had enough or the radio fails, which is then in the report.</summary>
    /// <param name="radio">Open and not started.</param>
    /// <param name="station">Runs at its rate.</param>
    /// <param name="goOn">Called every few milliseconds with the station's time, to serve the run and say whether it goes on.</param>
    public static RadioStream Run(SoapyRadio radio, ISampleProcessor station, Func<double, bool> goOn) => Run([(radio, station)], (seconds, _) => goOn(seconds))[0];

    /// <summary>The same for one radio or two. The time is the first one's, and with it come the samples that both have lost and how often they were late.</summary>
    public static RadioStream[] Run((SoapyRadio Radio, ISampleProcessor Station)[] streams, Func<double, (long Lost, long Late), bool> goOn)
    {
        Compile([
            typeof(RealTimeRunner), typeof(SampleRing), typeof(SoapyRadio), typeof(SoapyStream), typeof(Multiplexer), typeof(Recorder), typeof(Flights.FlightTape),
            .. streams.Select(stream => stream.Station.GetType())]);
        using RealTimeRunner first = Runner(streams[0]);
        using RealTimeRunner? second = streams.Length > 1 ? Runner(streams[1]) : null;
        RealTimeRunner[] runners = second is null ? [first] : [first, second];
        (string?[] faults, double?[] temperatures) = (new string?[runners.Length], new double?[runners.Length]);
        void Each(Action<int> action)
        {
            for (int index = 0; index < runners.Length; index++)
            {
                try
                {
                    action(index);
                }
                catch (RadioFaultException error)
                {
                    faults[index] ??= $"radio '{streams[index].Radio.Name}' failed: {error.Message}";
                }
            }
        }

        // Twice, so that all that was built is in the oldest generation, and later collections do not move it.
        GC.Collect();
        GC.Collect();
        TimeSpan started = Environment.CpuUsage.TotalTime;
        Each(index => runners[index].Start());
        while (Array.TrueForAll(faults, fault => fault is null) && !first.HasFailed && second?.HasFailed != true
            && goOn(first.Seconds, (first.SamplesLost + (second?.SamplesLost ?? 0), first.Late + (second?.Late ?? 0))))
        {
            Thread.Sleep(5);
        }

        Array.ForEach(runners, runner => runner.Signal());
        Each(index =>
        {
            runners[index].Stop();
            temperatures[index] = streams[index].Radio.Temperature;
        });
        double cpuSeconds = (Environment.CpuUsage.TotalTime - started).TotalSeconds;
        return [.. runners.Select((runner, index) =>
            new RadioStream(runner.Seconds, cpuSeconds, Describe(streams[index].Radio, runner) with { TemperatureC = temperatures[index], Fault = faults[index] }, runner.Gaps.ToArray()))];
    }

    private static RealTimeRunner Runner((SoapyRadio Radio, ISampleProcessor Station) stream) => new(stream.Radio, stream.Station, stream.Radio.Setup.Ports.ContainsKey(Direction.Tx));

    private static RadioReport Describe(SoapyRadio radio, RealTimeRunner runner)
    {
        if (radio.ClippedShare >= Overload)
            Log.Warn($"overload: {radio.ClippedShare:0.#%} of the samples of radio '{radio.Name}' were clipped; lower its receive.gainDb or add attenuation");
        return new(runner.SamplesLost, runner.Late)
        {
            Name = radio.Name,
            Identity = radio.Identity,
            SampleRate = radio.SampleRate,
            Ports = radio.Ports,
            SamplesLate = runner.SamplesLate,
            Overflows = radio.Overflows,
            ClippedPercent = Math.Round(100 * radio.ClippedShare, 4),
            Gaps = [.. runner.Gaps.ToArray().Take(100).Select(gap => new GapReport(Math.Round(gap.Time / radio.SampleRate, 6), gap.Count))],
        };
    }

    // The first call of a method must not wait for the compiler while the radio streams.
    private static void Compile(params Type[] types)
    {
        const BindingFlags Every = BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;
        foreach (MethodInfo method in types.SelectMany(type => type.GetMethods(Every)).Where(method => !method.ContainsGenericParameters))
            RuntimeHelpers.PrepareMethod(method.MethodHandle);
    }
}
