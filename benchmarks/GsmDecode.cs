using System.Text.Json;
using BenchmarkDotNet.Attributes;
using SdrStack.Air.Gsm;
using SdrStack.Benchmarks.Peers;
using SdrStack.Hardware.Files;
using SdrStack.Lab;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;

namespace SdrStack.Benchmarks;

/// <summary>
/// All that the decode command does with a file of eight busy timeslots, from opening it to the JSON of each block.
/// gr-gsm demodulates all eight too, but is told where the carrier is and decodes only timeslot 0.
/// </summary>
[InvocationCount(1)]
public class GsmDecode
{
    private const double Seconds = 15;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();
    private GrGsm? _peer;

    private string File => Path.Join(_folder.FullName, "busy");

    [GlobalSetup]
    public void Record()
    {
        using IqWriter writer = new(File);
        (RandomCarrier carrier, NoiseSource noise) = (new(CodingScheme.Cs3, new(1)), new(new(2)));
        var slot = new Iq[GsmTiming.SlotSamples];
        while (writer.Length < Seconds * GsmTiming.SampleRate)
        {
            carrier.NextSlot(slot);
            Mixer.Mix(slot, slot, 0.003 * writer.Length, 0.003);
            noise.Add(slot, GmskModulator.NoisePower(15));
            writer.Write(slot);
        }

        writer.Commit(GsmTiming.SampleRate, null, "Eight busy timeslots.");
    }

    [GlobalCleanup]
    public void Delete()
    {
        _peer?.Dispose();
        _folder.Delete(recursive: true);
    }

    [IterationSetup(Target = nameof(GrGsm))]
    public void BuildGraph() => (_peer ??= new($"{File}.sigmf-data")).BuildGraph();

    // Timeslot 0 has ten blocks in 51 frames.
    [Benchmark, AirTime(Seconds), NeedsGrGsm]
    public void GrGsm() => Inputs.Require(_peer!.RunGraph() >= 0.9 * Seconds * GsmTiming.SampleRate / GsmTiming.FrameSamples * 10 / 51);

    [Benchmark(Baseline = true), AirTime(Seconds)]
    public void SdrStack()
    {
        using var reader = IqReader.Open(File);
        long blocks = 0;
        using Utf8JsonWriter json = new(Stream.Null);
        json.WriteStartArray();
        foreach (IFoundCell cell in Survey.Of(reader, AirInterfaces.Find("gsm")).Cells)
        {
            cell.Decode(default, block =>
            {
                block.WriteTo(json);
                json.Flush();
                blocks++;
            });
        }

        Inputs.Require(blocks >= 7 * RadioBlock.PerSecond * Seconds);
    }
}
