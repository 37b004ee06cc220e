using System.Text.Json.Nodes;
using SdrStack.Air.Lte;
using SdrStack.Lab.Lte;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyRx.Lte;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Lte;

public class LteDownlinkTests : Sandbox
{
    private static readonly string[] CellKeys = ["pci", "duplex", "cp", "ports", "prb", "tddConfig", "specialSubframe"], BlockKeys = ["sfn", "subframe", "rnti", "dci", "mcs", "dai", "tbs", "hex"];

    [ReferenceTheory]
    [InlineData("captures/amar-6prb")]
    [InlineData("captures/hackrf-band3-100prb")]
    [InlineData("captures/hackrf-band40-tdd")]
    [InlineData("downlink/fdd-6prb-1port")]
    [InlineData("downlink/fdd-6prb-2port-extcp")]
    [InlineData("downlink/fdd-15prb-2port")]
    [InlineData("downlink/fdd-25prb-4port")]
    [InlineData("downlink/fdd-100prb-1port")]
    [InlineData("downlink/tdd0-ssf0-25prb-1port")]
    [InlineData("downlink/tdd1-ssf7-15prb-2port")]
    [InlineData("downlink/tdd2-ssf4-25prb-4port")]
    [InlineData("downlink/tdd3-ssf1-6prb-1port")]
    [InlineData("downlink/tdd4-ssf3-15prb-2port-extcp")]
    [InlineData("downlink/tdd5-ssf6-25prb-2port")]
    [InlineData("downlink/tdd6-ssf8-15prb-1port")]
    public void OutsideRecordingsGiveTheirKnownAnswers(string name)
    {
        // The synthetic waveforms have no real SIB1, so they are given what it would say.
        JsonNode expected = Reference.Json($"lte/{name}.expected.json");
        string[] hints = expected["rnti"] is null ? [] : ["--rnti", $"{expected["rnti"]}", .. expected["tddConfig"] is null ? [] : new[] { "--tdd-config", $"{expected["tddConfig"]}", "--special-subframe", $"{expected["specialSubframe"]}" }];
        JsonNode cell = Decode(Reference.File($"lte/{name}.sigmf-meta"), hints);
        Assert.Equal(Fields(expected, CellKeys), Fields(cell, CellKeys));
        Assert.Equal((double)expected["cfoHz"], (double)cell["cfoHz"], 150.0);
        Assert.Equal(Rows(expected["mibs"], "sfn", "hex"), Rows(cell["mibs"], "sfn", "hex"));
        Assert.Equal(Rows(expected["blocks"], BlockKeys), Rows(cell["blocks"], BlockKeys));
        Assert.Equal(Fields(expected["sib1"], "plmn", "tac", "cellIdentity", "band"), Fields(cell["sib1"], "plmn", "tac", "cellIdentity", "band"));
    }

    [Theory]
    [InlineData("lte-fdd", 6, 4, "extended", 55, 40)]
    [InlineData("lte-fdd", 75, 2, "normal", -55, 40)]
    [InlineData("lte-tdd", 25, 4, "normal", 42, 24)]
    [InlineData("lte-tdd", 15, 1, "extended", -20, 24)]
    public void WhatIsGeneratedDecodesAHundredKilohertzOff(string scenario, int blocks, int ports, string prefix, int ppm, int count)
    {
        Run("generate", scenario, "--output", In("a"), "--seconds", "0.0402", "--snr", "15", "--ppm", $"{ppm}", "--set", $"cell.prb={blocks}", "--set", $"cell.ports={ports}",
            "--set", $"cell.cp={prefix}", "--set", "cell.pci=411", "--set", "cell.specialSubframe=2", "--set", "cell.network=999-700", "--set", "channel.dcDb=0").Expect(0);
        JsonNode cell = Decode(In("a"), "--rnti", "0x1234");
        Assert.Equal($"411 {ports} {blocks} \"{prefix}\"", Fields(cell, "pci", "ports", "prb", "cp"));
        Assert.Equal((4, count, "999-700"), (cell["mibs"].AsArray().Count, cell["blocks"].AsArray().Count, (string)cell["sib1"]["plmn"][0]));
        Assert.Equal(15, (double)cell["snrDb"], 1.5);
    }

    [Theory]
    [InlineData("normal", 0.25)]
    [InlineData("normal", -0.3)]
    [InlineData("extended", 0.35)]
    [InlineData("extended", -0.35)]
    public void ATddCellWhoseSynchronisationSignalsDifferInPhaseIsTunedRight(string prefix, double turns)
    {
        Run("generate", "lte-tdd", "--output", In("a"), "--seconds", "0.0802", "--snr", "10", "--set", "cell.prb=6", "--set", $"cell.cp={prefix}").Expect(0);
        (Iq[] samples, LteCell cell) = (Samples.Read(In("a")), new(1, true, prefix == "extended"));
        int start = cell.SymbolStart(cell.SyncSymbols.Primary - 1) + cell.FftSize, end = cell.SymbolStart(cell.SyncSymbols.Primary) + cell.FftSize;
        JsonNode found = Decode(Samples.Write(In("b"), [.. samples.Select((sample, n) => n % 9600 >= start && n % 9600 < end ? sample * Iq.FromTurns(turns) : sample)], 1.92e6));
        Assert.Equal(8, found["mibs"].AsArray().Count);
        Assert.Equal(0, (double)found["cfoHz"], 50.0);
    }

    /// <summary>A frame is 19,200 samples. What the cut touches is lost, and nothing else; nothing is listed twice or under a wrong number.</summary>
    [Theory]
    [InlineData(0, 60)]
    [InlineData(0, 16_384)]
    [InlineData(0, 19_200)]
    [InlineData(0, 76_800)]
    [InlineData(700_000, 0)]
    [InlineData(200_000, 1000)]
    public void ACellIsReadFromWhereItBeginsAndPastLostSamples(int silence, int lost)
    {
        const int Cut = 250_000;
        Run("generate", "lte-fdd", "--output", In("a"), "--seconds", "0.3", "--snr", "15", "--ppm", "20", "--set", "cell.prb=6").Expect(0);
        (JsonNode whole, Iq[] samples) = (Decode(In("a"), "--rnti", "4660"), Samples.Read(In("a")));
        JsonNode result = Run("decode", Samples.Write(In("b"), [.. Samples.Noise(silence, 1, 1e-3), .. samples[..Cut], .. samples[(Cut + lost)..]], 1.92e6), "--air", "lte", "--rnti", "4660", "--json").Expect(0);
        JsonNode cell = Assert.Single(result["cells"].AsArray());
        foreach ((string list, string[] keys, int each) in new[] { ("blocks", BlockKeys, 1920), ("mibs", ["sfn", "hex"], 19_200) })
        {
            string[] all = [.. Rows(whole[list], keys)], rows = [.. Rows(cell[list], keys)];
            Assert.Equal(all.Intersect(rows), rows);
            Assert.InRange(all.Length - rows.Length, 0, lost == 0 ? 0 : (lost / each) + 2);
        }

        Assert.Equal(lost > 0, $"{result["diagnosis"]}".Contains("samples are missing"));
    }

    /// <summary>Scheme 9 needs 2 dB, which two antennas reach at 0 dB each. A second channel that holds no cell must do no harm.</summary>
    [Fact]
    public void ARecordingsSecondChannelIsASecondAntenna()
    {
        Run("generate", "lte-fdd", "--output", In("a"), "--seconds", "0.06", "--ppm", "10", "--snr", "40", "--set", "cell.prb=6").Expect(0);
        Iq[] clean = Samples.Read(In("a"));
        Iq[] Antenna(ulong seed, Iq gain, double snrDb) => [.. clean.Zip(Samples.Noise(clean.Length, seed, Samples.Power(clean) * 128 / 72 / Decibels.ToPower(snrDb)), (sample, noise) => (sample * gain) + noise)];
        int Blocks(params Iq[][] channels)
        {
            File.WriteAllBytes(In("b.sigmf-data"), System.Runtime.InteropServices.MemoryMarshal.AsBytes([.. Enumerable.Range(0, clean.Length).SelectMany(n => channels.Select(channel => channel[n]))]));
            Write("b.sigmf-meta", $$"""{ "global": { "core:datatype": "cf32_le", "core:sample_rate": 1920000, "core:num_channels": {{channels.Length}} } }""");
            JsonNode result = Run("decode", In("b"), "--air", "lte", "--rnti", "4660", "--json").Expect(0);
            Assert.Equal(channels.Length > 2, result["warnings"].ToJsonString().Contains("only the first 2 were read"));
            return result["cells"][0]["blocks"].AsArray().Count;
        }

        (Iq[] weak, Iq[] strong) = (Antenna(1, new(1, 0), 0), Antenna(1, new(1, 0), 15));
        Assert.InRange(Blocks(weak, Antenna(2, new(0, -1), 0)) - Blocks(weak), 20, 60);
        Assert.All([Blocks(strong, Antenna(2, default, 15)), Blocks(strong, new Iq[clean.Length], weak)], count => Assert.Equal(Blocks(strong), count));
    }

    /// <summary>The offsets are for the symbols without and with reference signals.</summary>
    [Theory]
    [InlineData(1, -3, -3)]
    [InlineData(1, -3, -7)]
    [InlineData(2, 3, 4)]
    [InlineData(4, -3, -6)]
    public void APdschIsReadAtAnotherPowerThanItsReferenceSignals(int ports, double plainDb, double sharedDb)
    {
        LteCell cell = new(5, false, false) { ResourceBlocks = 15, Ports = ports };
        (SubframeBuilder builder, ResourceGrid grid, Dci dci) = (new(cell), new(cell), new(DciFormat.Format1A, Allocation.RunValue(15, 2, 4), 24));
        Assignment assignment = Assignment.Of(dci, cell, 1, 70).Value;
        byte[] octets = new byte[assignment.TransportBits / 8];
        new Prng(1).Fill(octets);
        builder.Begin(1, 2);
        builder.AddPdcch(dci, 70, (0, 4));
        builder.AddPdsch(assignment, 70, octets);
        Iq[] sum = [.. Enumerable.Range(0, builder.Grid(0).Length).Select(at => Enumerable.Range(0, ports).Select(port => builder.Grid(port)[at] * Iq.FromTurns(0.25 * port / Math.Max(1, ports / 2))).Aggregate((a, b) => a + b))];
        foreach (int at in new SharedElements(cell).Of(assignment.Blocks, 1, 2))
            sum[at] *= (float)Math.Sqrt(Decibels.ToPower(at / cell.Subcarriers % 7 is 0 or 4 || (ports == 4 && at / cell.Subcarriers == 8) ? sharedDb : plainDb));

        Radio.Dsp.SampleHistory history = new(cell.FftSize, cell.SubframeSamples);
        Span<Iq> samples = history.Append(cell.SubframeSamples);
        new OfdmModulator(cell, uplink: false).Modulate(sum, samples);
        Radio.Dsp.Signal.Add(Samples.Noise(samples.Length, 2, OfdmModulator.NoisePower(cell, 27)), samples);
        grid.Receive(history, 0, 0, 1, cell.Symbols);
        Assert.True(new PdschReceiver(cell, grid).Decode(assignment, 1, 2, 70).IsEmpty);
        Assert.NotNull(new SubframeDecoder(cell, grid, 70).Decode(1, out ReadOnlySpan<byte> block));
        Assert.Equal(octets, block.ToArray());
    }

    [Fact]
    public void WiresharkOpensOurBroadcastsWithNoSetUp()
    {
        Run("generate", "lte-tdd", "--output", In("a"), "--seconds", "0.03", "--set", "cell.tac=4711", "--set", "cell.tddConfig=2", "--pcap", In("sent.pcap")).Expect(0);
        Decode(In("a"), "--rnti", "4660", "--pcap", In("heard.pcap"));
        foreach (string file in new[] { "sent.pcap", "heard.pcap" })
        {
            string tree = Finish(Start("tshark", ["-n", "-V", "-r", In(file)])).Output;
            Assert.DoesNotContain("Malformed", tree);
            Assert.All(
                ["dl-Bandwidth: n25", "trackingAreaCode: 1267", "cellBarred: barred", "subframeAssignment: sa2", "si-WindowLength: ms20", "numberOfRA-Preambles: n24", "p0-NominalPUCCH: -107", "t311: ms10000", "timeAlignmentTimerCommon: sf750"],
                field => Assert.Contains(field, tree));
        }
    }

    [Fact]
    public void ANarrowRecordingOfAWideCellGivesItsMibAndTwoCellsAreBothFound()
    {
        Iq[] Cell(int pci, int blocks, double rate)
        {
            Run("generate", "lte-fdd", "--output", In("a"), "--seconds", "0.05", "--set", $"cell.prb={blocks}", "--set", $"cell.pci={pci}").Expect(0);
            Iq[] samples = Samples.Read(In("a"));
            Radio.Dsp.Resampler resampler = new(rate, 1.92e6, 1.3e6, samples.Length);
            return resampler.Process(samples, new Iq[resampler.LargestOutput]).ToArray();
        }

        Iq[] wide = Cell(7, 50, 15.36e6), narrow = Cell(300, 6, 1.92e6);
        JsonNode result = Run("decode", Samples.Write(In("b"), [.. wide.Zip(narrow.Skip(3333), (a, b) => (a * 2.9f) + (b * 0.7f))], 1.92e6), "--air", "lte", "--json").Expect(0);
        Assert.Equal(["7 50", "300 6"], result["cells"].AsArray().Select(cell => Fields(cell, "pci", "prb")));
        Assert.Contains("only its MIB", (string)result["diagnosis"]);
    }

    [Fact, Trait("Report", "hackrf 109")]
    public void AMirroredRecordingGivesTheOriginalCellWithAWarning()
    {
        Run("generate", "lte-fdd", "--set", "cell.prb=6", "--output", In("a"), "--seconds", "0.05", "--ppm", "10", "--snr", "20").Expect(0);
        JsonNode result = Run("decode", Samples.Write(In("b"), [.. Samples.Read(In("a")).Select(sample => new Iq(sample.Q, sample.I))], 1.92e6), "--air", "lte", "--json").Expect(0);
        Assert.Contains("mirrored", (string)result["diagnosis"]);
        Assert.Equal(Fields(Decode(In("a")), "pci", "mibs", "blocks"), Fields(Assert.Single(result["cells"].AsArray()), "pci", "mibs", "blocks"));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0, 0.5)]
    [InlineData(0.1, 0)]
    public void SilenceDcAndNoiseAreNoCell(double noise, float dc) =>
        Assert.Empty(Run("decode", Samples.Write(In("a"), [.. Samples.Noise(400_000, 1, noise).Select(sample => sample + new Iq(dc, 0))], 1.92e6), "--air", "lte", "--json").Expect(1)["cells"].AsArray());

    [Fact]
    public void ThePortCountIsRightUnderEveryStrategy()
    {
        foreach (PortStrategy strategy in Enum.GetValues<PortStrategy>())
            Assert.All([1, 2, 4], ports => Assert.Equal((50, 0), LteExperiments.Mibs(ports, MaskSet.Standard, [1, 2, 4], strategy, 6, new(1))));
    }

    [Theory]
    [InlineData("", "1111111111111111", "0101010101010101", "[16,8,8]")]
    [InlineData("--partition 6,5,5", "1111111111100000", "1111110000011111", "[11,11,10]")]
    [InlineData("--partition 8,4,4", "1111111111110000", "1111111100001111", "[12,12,8]")]
    [InlineData("--partition 10,3,3", "1111111111111000", "1111111111000111", "[13,13,6]")]
    [InlineData("--insert 4,13", "1111011111111011", "0101101010101101", "[14,9,9]")]
    [InlineData("--insert 3,13", "1110111111111011", "0101101010101101", "[14,9,9]")]
    [InlineData("--insert 1,5,9,13", "1011101110111011", "0110110101101101", "[12,10,10]")]
    [InlineData("--scramble 0011001100110011", "1100110011001100", "0110011001100110", "[16,8,8]")]
    [InlineData("--permute 0,2,4,6,8,10,12,14,1,3,5,7,9,11,13,15", "1111111111111111", "0000000011111111", "[16,8,8]")]
    [InlineData("0000000000000000 1111111111111111 0000000111111111", "1111111111111111", "0000000111111111", "[16,9,7]")]
    public void MaskSetsAreBuiltAndJudged(string options, string two, string four, string distances)
    {
        JsonNode report = Run(["masks", "--json", .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]).Expect(0);
        Assert.Equal((two, four, distances), ((string)report["masks"][1], (string)report["masks"][2], report["distances"].ToJsonString()));
    }

    /// <summary>Three distances among 16 bits add up to 32 at most, so the least cannot pass 10.</summary>
    [Fact]
    public void TheSearchReachesTheBoundAndBeatsTheStandardSetAfterCoding()
    {
        Assert.Equal([10, 11, 11], MaskDesign.Judge(MaskDesign.Search(coded: false)).Distances.Order());
        Assert.True(MaskDesign.Judge(MaskDesign.Search(coded: true)).CodedDistances.Min() > MaskDesign.Judge(MaskSet.Standard).CodedDistances.Min());
        Assert.Equal(15, MaskDesign.Judge(MaskSet.Standard).Diversity);
    }

    // The upper bounds of the sensitivities are srsRAN's figures.
    [Theory]
    [InlineData("lte-pbch", "singleFrameSnrDb", -5.5, -2.5)]
    [InlineData("lte-pdsch", "mcs0SnrDb mcs9SnrDb mcs16SnrDb mcs28SnrDb", -7.0, -4.1, 1.0, 2.8, 6.0, 8.3, 16.0, 18.3)]
    [InlineData("lte-port-masks", "wrongPortsMasked wrongPortsUnmasked", 0.0, 1e-3, 0.1, 0.67)]
    public void AnExperimentReachesItsFigures(string experiment, string names, params double[] bounds)
    {
        JsonNode figures = Run("sweep", experiment, "--quick", "--json").Expect(0)["figures"];
        Assert.All(names.Split(' ').Index(), name => Assert.InRange((double)figures[name.Item], bounds[2 * name.Index], bounds[(2 * name.Index) + 1]));
    }

    [Fact]
    public void ASecondAntennaAndARetransmissionEachRescueABlock()
    {
        // MCS 16 needs 7.4 dB from one transmission on one antenna.
        LteCell cell = new(5, false, false) { ResourceBlocks = 25 };
        byte[] octets = new byte[7736 / 8];
        new Prng(1).Fill(octets);
        bool[] Passes(int antennas, params int[] versions)
        {
            (SubframeBuilder builder, ResourceGrid grid, HarqBuffer buffer) = (new(cell), new(cell, antennas), new(octets.Length));
            return [.. versions.Select(version =>
            {
                Assignment assignment = new(Allocation.Localised(0, 25), 4, 7736, version);
                builder.Begin(1, 1);
                builder.AddPdsch(assignment, 70, octets);
                for (int antenna = 0; antenna < antennas; antenna++)
                {
                    Radio.Dsp.SampleHistory history = new(cell.FftSize, cell.SubframeSamples);
                    Span<Iq> samples = history.Append(cell.SubframeSamples);
                    builder.Modulate(0, samples);
                    Radio.Dsp.Signal.Add(Samples.Noise(samples.Length, (ulong)((4 * antenna) + version), OfdmModulator.NoisePower(cell, 5.5)), samples);
                    grid.Receive(history, 0, 0, 1, cell.Symbols, antenna);
                }

                return new PdschReceiver(cell, grid).Decode(assignment, 1, 1, 70, buffer).SequenceEqual(octets);
            })];
        }

        Assert.Equal([false, true], Passes(1, 0, 2));
        Assert.Equal([true], Passes(2, 0));
    }

    private static JsonNode Decode(string path, params string[] options) => Assert.Single(Run(["decode", path, "--air", "lte", "--json", .. options]).Expect(0)["cells"].AsArray());

    private static string Fields(JsonNode node, params string[] keys) => string.Join(' ', keys.Select(key => node?[key]?.ToJsonString()));

    private static IEnumerable<string> Rows(JsonNode list, params string[] keys) => list.AsArray().Select(row => Fields(row, keys)).Order();
}
