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
    public static RadioStream Run(SoapyRadio radio, ISampleProcessor station, Func<double, bool> goOn)
    {
        Compile(typeof(RealTimeRunner), typeof(SampleRing), typeof(SoapyRadio), typeof(SoapyStream), typeof(Multiplexer), typeof(Recorder), station.GetType());
        using RealTimeRunner runner = new(radio, station, radio.Setup.Ports.ContainsKey(Direction.Tx));
        GC.Collect();
        TimeSpan started = Environment.CpuUsage.TotalTime;
        (string? fault, double? temperature) = (null, null);
        try
        {
            runner.Start();
            while (!runner.HasFailed && goOn(runner.Seconds))
                Thread.Sleep(5);
            runner.Stop();
            temperature = radio.Temperature;
        }
        catch (RadioFaultException error)
        {
            fault = $"radio '{radio.Name}' failed: {error.Message}";
            runner.Halt();
        }

        if (radio.ClippedShare >= Overload)
            Log.Warn($"overload: {radio.ClippedShare:0.#%} of the samples of radio '{radio.Name}' were clipped; lower its receive.gainDb or add attenuation");
        Gap[] gaps = runner.Gaps.ToArray();
        return new(runner.Seconds, (Environment.CpuUsage.TotalTime - started).TotalSeconds, new(runner.SamplesLost, runner.Late)
        {
            Name = radio.Name,
            SampleRate = radio.SampleRate,
            Ports = radio.Ports,
            SamplesLate = runner.SamplesLate,
            Overflows = radio.Overflows,
            ClippedPercent = Math.Round(100 * radio.ClippedShare, 4),
            TemperatureC = temperature,
            Gaps = [.. gaps.Take(100).Select(gap => new GapReport(Math.Round(gap.Time / radio.SampleRate, 6), gap.Count))],
            Fault = fault,
        }, gaps);
    }

    // The first call of a method must not wait for the compiler while the radio streams.
    private static void Compile(params Type[] types)
    {
        const BindingFlags Every = BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;
        foreach (MethodInfo method in types.SelectMany(type => type.GetMethods(Every)).Where(method => !method.ContainsGenericParameters))
            RuntimeHelpers.PrepareMethod(method.MethodHandle);
    }
}
