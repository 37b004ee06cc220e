using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.Mac.Lte.Feedback;
using SdrStack.PhyRx.Lte.Uplink;
using SdrStack.PhyTx.Lte.Uplink;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Lte;

/// <summary>The uplink against srsRAN's vectors, in both directions.</summary>
public class LteUplinkTests
{
    [ReferenceFact]
    public void EveryPucchFormatMatches() => Assert.All(Cases("pucch"), known =>
    {
        LteCell cell = Cell(known);
        UplinkBuilder builder = new(cell, new() { PucchSpacing = (int)known["deltaShift"], CqiBlocks = (int)known["nRb2"], SharedShifts = (int)known["nCs1"], GroupHopping = (bool)known["groupHopping"] });
        (string ack, string cqi) = ((string)known["ack"], (string)known["cqi"]);
        Vector2 point = Codebook.Qpsk[FeedbackScheme.PointBits.IndexOf(ack == "" ? 0 : Convert.ToInt32(ack.Length == 1 ? ack + ack : ack, 2))];
        if (cqi == "")
            builder.SetFormat1((int)known["subframe"], (int)known["resource"], new(point.X, point.Y), (bool)known["shortened"]);
        else
            builder.SetFormat2((int)known["subframe"], (int)known["resource"], (int)known["rnti"], (Convert.ToInt32(cqi, 2), cqi.Length), new(point.X, point.Y));
        Iq[] grid = builder.Grid.ToArray();
        Samples.AssertClose(
            known["symbols"].AsArray().SelectMany(Values),
            Enumerable.Range(0, known["symbols"].AsArray().Count).SelectMany(symbol => grid.Skip((symbol * cell.Subcarriers) + (12 * (int)known["slotPrb"][symbol / cell.SymbolsPerSlot])).Take(12)), 1e-4);
    });

    [ReferenceFact]
    public void ThePuschReferenceSignalsMatch() => Assert.All(Cases("pusch-dmrs"), known => Assert.All([0, 1], slot =>
    {
        var values = new Iq[12 * (int)known["prbCount"]];
        new UplinkSequences(Cell(known), Common(known)).Pusch((2 * (int)known["subframe"]) + slot, (int)known["dciCyclicShift"], values);
        Samples.AssertClose(Values(known[$"slot{slot}"]), values, 0.02);
    }));

    [ReferenceFact]
    public void ThePuschMatchesAndDecodes() => Assert.All(Cases("pusch"), known =>
    {
        (LteCell cell, Sib2 common, int subframe, int rnti) = (Cell(known), Common(known), (int)known["subframe"], (int)known["rnti"]);
        Grant grant = new((int)known["prbStart"], (int)known["prbCount"], (int)known["mcs"]) { Version = (int)known["rv"], CyclicShift = (int)known["dciCyclicShift"] };
        (UplinkBuilder builder, byte[] octets, Iq[] ours, Iq[] theirs) = (new(cell, common), Convert.FromHexString((string)known["hex"]), new Iq[cell.SubframeSamples], Waveform(known["file"]));
        builder.SetPusch(subframe, grant, rnti, octets, default);
        builder.Modulate(ours);
        Samples.AssertClose(Waveform(known["gridFile"]).Select(value => new Complex(value.I, value.Q)), builder.Grid.ToArray(), 0.02);
        AssertSameShape(theirs, ours);

        (UplinkGrid grid, SampleHistory history, byte[] decoded) = (new(cell, common), new(cell.FftSize, theirs.Length), new byte[grant.Octets]);
        theirs.CopyTo(history.Append(theirs.Length));
        grid.Receive(history, 0, subframe);
        Assert.True(new PuschReceiver(grid).Read(grant, rnti, default, decoded, null)?.Passed);
        Assert.Equal(octets, decoded);
    });

    [ReferenceFact]
    public void PreamblesMatchAndAreFoundAtTheirDelay() => Assert.All(Cases("prach"), known =>
    {
        (LteCell cell, Iq[] theirs) = (Cell(known), Waveform(known["file"]));
        Sib2 common = new() { RootIndex = (int)known["rootSequenceIndex"], Zone = (int)known["zeroCorrelationZone"], PrachBlock = (int)known["frequencyOffset"], Preambles = 64 };
        var ours = new Iq[cell.SubframeSamples];
        new UplinkBuilder(cell, common).ModulatePreamble((int)known["preamble"], ours);
        AssertSameShape(theirs, ours);
        int delay = cell.FftSize / 16;
        (int preamble, double late) = Assert.Single(new PrachDetector(new(cell, common)).Detect([.. new Iq[delay], .. theirs], new (int, double)[8]).ToArray());
        Assert.Equal((int)known["preamble"], preamble);
        Assert.Equal(delay / cell.SampleRate, late, 0.3e-6);
    });

    [Theory]
    [InlineData(-1)]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    public void TheTimingTablesAgreeWithTheFrameAndWithEachOther(int configuration)
    {
        (HarqTiming timing, string frame) = configuration < 0 ? (new HarqTiming(null), "") : (new(new(configuration, 4)), "DSUUUDSUUU DSUUDDSUUD DSUDDDSUDD DSUUUDDDDD DSUUDDDDDD DSUDDDDDDD DSUUUDSUUD".Split(' ')[configuration]);
        long[] times = [.. Enumerable.Range(100, 70).Select(time => (long)time)];
        foreach (long time in times.Where(time => frame == "" || frame[(int)time % 10] != 'U'))
            Assert.Single(Enumerable.Range(4, 10), delay => timing.Association(time + delay).Contains(delay) && time + delay == timing.AnswerTime(time));
        foreach (long time in times.Where(time => frame == "" || frame[(int)time % 10] == 'U'))
        {
            Assert.True(frame == "" || (frame[(int)timing.PhichTime(time) % 10] != 'U' && timing.Tdd.Value.PhichFactor((int)timing.PhichTime(time) % 10) > 0));
            Assert.Equal(timing.UplinkProcesses, timing.UplinkCount(timing.NextTurn(time)) - timing.UplinkCount(time));
        }
    }

    private static JsonArray Cases(string name) => LteCodingTests.Cases(name);

    private static LteCell Cell(JsonNode known) => new((int?)known["pci"] ?? 0, false, (string)known["cp"] == "extended") { ResourceBlocks = (int?)known["prb"] ?? 100 };

    private static Sib2 Common(JsonNode known) =>
        new() { CyclicShift = (int)known["cyclicShift"], GroupAssignment = (int)known["deltaSs"], GroupHopping = (bool)known["groupHopping"], SequenceHopping = (bool)known["sequenceHopping"] };

    private static IEnumerable<Complex> Values(JsonNode pairs) => pairs.AsArray().Select(value => new Complex((double)value[0], (double)value[1]));

    private static Iq[] Waveform(JsonNode name) => MemoryMarshal.Cast<byte, Iq>(File.ReadAllBytes(Reference.File($"lte/bits/{name}"))).ToArray();

    // Up to a positive real factor, and to 2% of the r.m.s. amplitude.
    private static void AssertSameShape(Iq[] theirs, Iq[] ours)
    {
        float Gain(Iq[] samples) => MathF.Sqrt(samples.Length / Signal.Energy(samples));
        (float a, float b) = (Gain(theirs), Gain(ours));
        Samples.AssertClose(theirs.Select(value => new Complex(value.I * a, value.Q * a)), ours.Select(value => value * b), 0.02);
    }
}
