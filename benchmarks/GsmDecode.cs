using BenchmarkDotNet.Attributes;
using SdrStack.Air.Gsm;
using SdrStack.Hardware.Files;
using SdrStack.Lab;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;

namespace SdrStack.Benchmarks;

/// <summary>All that the decode command does with a file of eight busy timeslots, from opening it to the JSON of each block.</summary>
public class GsmDecode
{
    private const double Seconds = 15;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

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
    public void Delete() => _folder.Delete(recursive: true);

    [Benchmark, AirTime(Seconds)]
    public void SdrStack()
    {
        using var reader = IqReader.Open(File);
        long blocks = 0;
        foreach (IFoundCell cell in Survey.Of(reader, AirInterfaces.Find("gsm")).Cells)
            cell.Decode(default, block => blocks += Math.Sign(block.Json!.ToJsonString().Length));
        Inputs.Require(blocks >= 7 * RadioBlock.PerSecond * Seconds);
    }
}
