using CsCheck;
using SdrStack.Air.Hopping;
using SdrStack.Air.Ofdma;
using SdrStack.Lab.Ofdma;
using SdrStack.Lab.Runs;
using SdrStack.Lab.Scenarios;
using SdrStack.PhyRx.Ofdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Ofdma;

/// <summary>Where the energy goes. The numbers here are those of docs/ofdma.md, and not the product's constants.</summary>
public class OfdmaHoppingTests : Sandbox
{
    private const int Frame = 4736, Symbol = 592, Guard = 80, Used = 416, Seed = 0xABCDE, Sector = 6, FirstSuperframe = 65533;

    private static readonly FrameReader[] Readers = FrameReader.For(new(2));

    /// <summary>The assignments are read off the air too, so all that this sees of the stations is what they sent.</summary>
    [Theory]
    [InlineData("block", 1)]
    [InlineData("symbol", 1)]
    [InlineData("none", 1)]
    [InlineData("symbol", 2)]
    public void EachHandsetsEnergyLiesWhereThePermutationSays(string hopping, int carriers)
    {
        const int Handsets = 3, FirstSlot = 3 * 26, Slots = 5 * 26;
        Iq[][] sent = Transmissions(Slots * Frame * carriers, Handsets, $"cell.hopping={hopping}", $"cell.carriers={carriers}", "cell.ports=80");
        int[] assignments = new int[2 * Handsets];
        for (int slot = FirstSlot; slot < Slots - 8; slot++)
        {
            for (int carrier = 0; slot % 26 != 0 && carrier < carriers; carrier++)
            {
                List<Assignment> control = ReadControl(sent[0], slot, hopping, carrier, carriers);
                int[] groups = [0, 1, 2, 3, .. control.Where(each => each.Link == Link.Forward).SelectMany(Groups)];
                AssertLit(sent[0], slot, carrier, carriers, symbol => Subcarriers(hopping, slot, hopping == "symbol" ? symbol : 8, carrier, groups)
                    .Union(Enumerable.Range(0, Used).Where(subcarrier => hopping == "symbol" && symbol is 1 or 6 && subcarrier % 4 == Sector % 4)));
                for (int handset = 0; (slot + 7) % 26 != 0 && handset < Handsets; handset++)
                {
                    int[] own = [handset, .. control.Where(each => each is { Link: Link.Reverse, Delay: 0 } && each.Handset == handset).SelectMany(Groups)];
                    AssertLit(sent[1 + handset], slot + 7, carrier, carriers, _ => Subcarriers(hopping, slot + 7, 9, carrier, own));
                }

                control.ForEach(each => assignments[(2 * each.Handset) + (int)each.Link]++);
            }
        }

        Assert.All(assignments, count => Assert.InRange(count, 20, 100));
    }

    [Fact]
    public void PortsThatDoNotOverlapNeverShareAnElement() =>
        Gen.Select(Gen.Int[0, HopPermutation.MaxSeed], Gen.Long[0, 1L << 40], Gen.Enum<HopMode>(), Gen.Enum<Link>(), Gen.Int[0, 511], Gen.Int[1, 25]).Sample((seed, slot, mode, link, sector, cut) =>
        {
            PortMap map = new(sector % 4);
            map.MoveTo(link, new(slot), sector, new(mode, mode == HopMode.Symbol, seed));
            int[] pilots = [.. Enumerable.Range(0, 8 * Used).Where(place => place / Used is 1 or 6 && place % map.PilotSpacing == map.FirstPilot)];
            int[] all = [.. map.Places(new(0, cut)).ToArray(), .. map.Places(new(cut, 26 - cut)).ToArray(), .. pilots];
            Assert.Equal(Enumerable.Range(0, 8 * Used), all.Order());
        }, seed: "0000000000aa", iter: 200, threads: 1);

    [Theory]
    [InlineData("fdd", 4, 4)]
    [InlineData("tdd", 1, 4)]
    [InlineData("tdd", 3, 2)]
    public void NoTwoOfSixteenHandsetsSendOnOneSubcarrierOrWhileTheBaseDoes(string duplex, int forward, int reverse)
    {
        Iq[][] sent = Transmissions(4 * 26 * Frame, 16, $"cell.duplex={duplex}", $"cell.forwardFrames={forward}", $"cell.reverseFrames={reverse}");
        Superframe superframe = new Superframe(new(1)).Arrange(duplex == "tdd" ? new(forward, reverse) : default);
        HashSet<int> senders = [];
        for (Slot slot = new(2 * 26); superframe.StartOf(slot) + Frame < sent[0].Length; slot = slot.After(1))
        {
            if (superframe.Duplex.IsAccess(slot))
                continue;
            bool[][] lit = [.. sent.Select(stream => Lit(stream, (int)superframe.StartOf(slot), 0, 1))];
            senders.UnionWith(Enumerable.Range(1, 16).Where(station => lit[station].Contains(true)));
            Assert.InRange(Enumerable.Range(0, Used).Max(subcarrier => lit[1..].Count(station => station[subcarrier])), 0, 1);
            Assert.False(duplex == "tdd" && lit[0].Contains(true) && lit[1..].Any(station => station.Contains(true)));
        }

        Assert.Equal(16, senders.Count);
    }

    [Fact]
    public void HoppingReachesItsFigures()
    {
        var figures = Run("sweep", "ofdma-hopping", "--quick", "--json").Expect(0)["figures"];
        Assert.InRange((double)figures["collisionRatio"], 0.95, 1.05);
        Assert.InRange((double)figures["diversityGainDb"], 5, 12);
    }

    /// <summary>The neighbour has the first 13 of 26 groups, so without hopping three users of six are hit in every frame.</summary>
    [Fact]
    public void HoppingSharesANeighboursInterferenceAmongAllUsers()
    {
        Assert.Equal([200, 200, 200, 0, 0, 0], OfdmaExperiments.UserErrors(HopMode.None, -1, 200, new(1)).Select((errors, user) => user == 3 ? errors / 20 : errors));

        // A packet lives if two of its four tiles are spared, and so fails with a chance of 0.30 by the hypergeometric law.
        Assert.All(OfdmaExperiments.UserErrors(HopMode.Block, -1, 200, new(1)), errors => Assert.InRange(errors, 40, 85));
        Assert.All(OfdmaExperiments.UserErrors(HopMode.Symbol, 1, 200, new(1)), errors => Assert.InRange(errors, 0, 4));
    }

    private static IEnumerable<int> Groups(Assignment assignment) => Enumerable.Range(assignment.Ports.First, assignment.Ports.Groups);

    private static IEnumerable<int> Subcarriers(string hopping, int slot, int use, int carrier, int[] groups)
    {
        int[] places = [.. Enumerable.Range(0, use < 8 ? Used : 26)];
        if (hopping != "none")
            HopPermutation.Fill(HopPermutation.Seed(Seed, (FirstSuperframe + (slot / 26)) % 65536, (16 * (slot % 26)) + use, carrier), places);
        return groups.SelectMany(group => Enumerable.Range(0, 16).Select(port => use < 8 ? places[(16 * group) + port] : (16 * places[group]) + port));
    }

    // Every station on one clock and one cable, so that a sample's index is its time.
    private static Iq[][] Transmissions(int samples, int handsets, params string[] changes)
    {
        const int Step = 2048;
        Scenario scenario = ScenarioFile.Load("ofdma", [$"handsets={handsets}", $"cell.seed={Seed}", $"cell.sector={Sector}", $"cell.firstSuperframe={FirstSuperframe}", .. changes]);
        List<Member> members = new RunStations(scenario, true, [.. Enumerable.Range(0, handsets)], null, 1).Members;
        Iq[][] sent = [.. members.Select(member => new Iq[samples + Step + member.Station.Lead])];
        var uplink = new Iq[Step];
        for (int time = 0; time < samples; time += Step)
        {
            Array.Clear(uplink);
            Array.ForEach(sent[1..], stream => Signal.Add(stream.AsSpan(time, Step), uplink));
            foreach ((int index, Member member) in members.Index())
                member.Station.Step(member.IsBase ? uplink : sent[0].AsSpan(time, Step), sent[index].AsSpan(time + member.Station.Lead, Step));
        }

        return sent;
    }

    private static List<Assignment> ReadControl(Iq[] sent, int slot, string hopping, int carrier, int carriers)
    {
        (SampleHistory history, FrameReader[] readers, ControlBlock control) = (new(0, Frame * carriers), Readers[..carriers], new());
        sent.AsSpan(slot * Frame * carriers, Frame * carriers).CopyTo(history.Append(Frame * carriers));
        new OfdmDemodulator(new(carriers)).Receive(history, new(0), readers);
        readers[carrier].Begin(Link.Forward, Slot.FirstOf(FirstSuperframe).After(slot), Sector, new(Enum.Parse<HopMode>(hopping, true), hopping == "symbol", Seed));
        byte[] octets = new byte[ControlBlock.Octets];
        Assert.True(readers[carrier].Read(ControlBlock.Ports, 0, octets));
        control.Read(octets);
        return control.Assignments;
    }

    // The weakest point of 64-QAM lies 13 dB under a subcarrier's mean power, and the threshold 25 dB.
    private static bool[] Lit(Iq[] sent, int start, int carrier, int carriers)
    {
        var spectrum = new Iq[512 * carriers];
        new Fft(spectrum.Length).Forward(sent.AsSpan(start + ((Guard - 20) * carriers), spectrum.Length), spectrum);
        double mean = Math.Pow(0.2 * spectrum.Length, 2) / (Used * carriers);
        return [.. Enumerable.Range((carrier * Used) - (carriers * Used / 2), Used).Select(bin => spectrum[bin & (spectrum.Length - 1)].Power > 0.003 * mean)];
    }

    private static void AssertLit(Iq[] sent, int slot, int carrier, int carriers, Func<int, IEnumerable<int>> expected)
    {
        for (int symbol = 0; symbol < 8; symbol++)
        {
            bool[] lit = Lit(sent, ((slot * Frame) + (symbol * Symbol)) * carriers, carrier, carriers);
            Assert.Equal(expected(symbol).Order().ToArray(), Enumerable.Range(0, Used).Where(subcarrier => lit[subcarrier]).ToArray());
        }
    }
}
