using System.Numerics;
using System.Text.RegularExpressions;
using SdrStack.Air.Lte;
using SdrStack.Air.Lte.Uplink;
using SdrStack.Mac.Lte;
using SdrStack.Mac.Lte.Feedback;

namespace SdrStack.Tests.Lte;

/// <summary>
/// Every window of one to four scheduled subframes, each received (A), failed (F) or missed (D), through both ends'
/// feedback over a faultless uplink. What should come of each is written here from the techniques' description.
/// </summary>
public class LteFeedbackTests
{
    // For each K, a configuration and an uplink subframe with such a window, and no request or report in it.
    private static readonly (int Configuration, int Time)[] Windows = [(1, 23), (3, 23), (3, 32), (4, 23)];

    /// <summary>The patterns that pass for whole although an assignment was missed. All that are not listed are caught.</summary>
    public static TheoryData<string, string, string> Unseen { get; } = new()
    {
        { "Plain", "Off", "AD DA AAD ADA ADD DAA DAD DDA AAAD AADA AADD ADAA ADAD ADDA ADDD DAAA DAAD DADA DADD DDAA DDAD DDDA" },
        { "Plain", "SoFar", "AD AAD ADD AAAD AADD ADDD" },
        { "Standard", "Off", "DA ADA DAA DDA AADA ADAA ADDA DAAA DADA DDAA DDDA" },
        { "Counted", "Off", "ADDD DADD DDAD DDDA" },
        { "Counted", "SoFar", "ADDD" },
        { "Qam16", "Off", "AD DA" },
        { "Qam16", "SoFar", "AD" },
    };

    public static IEnumerable<object[]> Modes => Enum.GetNames<FeedbackMode>().SelectMany(_ => Enum.GetNames<DaiMode>(), (mode, dai) => new object[] { mode, dai });

    private static IEnumerable<string> Patterns => Enumerable.Range(1, 4).SelectMany(size =>
        Enumerable.Range(0, size).Aggregate<int, IEnumerable<string>>([""], (starts, _) => starts.SelectMany(start => "ADF".Select(fate => start + fate))));

    [Theory]
    [MemberData(nameof(Modes))]
    public void EveryPatternEndsAsDescribed(string mode, string dai)
    {
        string[] unseen = Unseen.Where(row => $"{row[0]} {row[1]}" == $"{mode} {dai}").SelectMany(row => $"{row[2]}".Split(' ')).ToArray();
        string Expected(string pattern) => mode switch
        {
            _ when !pattern.AsSpan().ContainsAnyExcept('A') || unseen.Contains(pattern) => new('+', pattern.Length),
            "Last" when Regex.IsMatch(pattern, "^A+D+$") => pattern.Replace('A', '+').Replace('D', '-'),
            "Multiplexing" => Multiplexed(pattern),
            _ => new('-', pattern.Length),
        };

        Assert.Equal(120, Patterns.Count());
        foreach (MissAnswer onMiss in Enum.GetValues<MissAnswer>().Where(answer => answer != MissAnswer.DtxPoint || mode is not ("Standard" or "Multiplexing")))
        {
            FeedbackSettings settings = new(Enum.Parse<FeedbackMode>(mode), Enum.Parse<DaiMode>(dai), onMiss);
            Assert.Equal(Patterns.Select(pattern => $"{pattern} {Expected(pattern)}"), Patterns.Select(pattern => $"{pattern} {Exchange(settings, pattern).Delivered}"));
            if (!settings.IsStandard)
                Assert.All(Patterns, pattern => Assert.Equal(Expected(pattern), Exchange(settings, pattern, "pusch").Delivered));
        }
    }

    [Theory]
    [InlineData("AAAD", 3, "+++-")]
    [InlineData("AADD", 2, "++--")]
    [InlineData("ADDD", 1, "+---")]
    [InlineData("ADAA", 0, "----")]
    [InlineData("ADDA", 0, "----")]
    [InlineData("DAAA", 0, "----")]
    public void TheWorkedExamplesOfTheLastSubframeHold(string pattern, int ack, string delivered)
    {
        (string got, Uplink air) = Exchange(new(FeedbackMode.Last, DaiMode.SoFar, MissAnswer.Nak), pattern);
        Assert.Equal(delivered, got);
        Assert.Equal(0, Complex.Abs(Complex.FromPolarCoordinates(1, Math.Tau * ack / 5) - new Complex(air.Symbol.X, air.Symbol.Y)), 1e-6);
    }

    /// <summary>TS 36.213 table 7.3-1 on TS 36.211's symbols: 00 is 1, 11 is −1, 10 is j and 01 is −j.</summary>
    [Theory]
    [InlineData("FFFF", 1, 0, "----")]
    [InlineData("DAAA", 1, 0, "----")]
    [InlineData("AAAA", -1, 0, "++++")]
    [InlineData("ADDD", -1, 0, "++++")]
    [InlineData("FAFF", -1, 0, "++++")]
    [InlineData("AADD", 0, 1, "----")]
    [InlineData("AFAA", 0, -1, "----")]
    [InlineData("AAA", 0, -1, "+++")]
    public void TheStandardCountsBesideARequestOrAReport(string pattern, float i, float q, string delivered) => Assert.All(["request", "report"], beside =>
    {
        (string got, Uplink air) = Exchange(new(FeedbackMode.Standard, DaiMode.SoFar, MissAnswer.Dtx), pattern, beside);
        Assert.Equal((delivered, new Vector2(i, q), beside == "report"), (got, air.Symbol, air.Report is not null));
    });

    [Fact]
    public void OnAGrantedPuschTheUplinkIndexLeavesNoMissUnseen() => Assert.All(Patterns, pattern =>
    {
        Assert.Equal(new(pattern.All(fate => fate == 'A') ? '+' : '-', pattern.Length), Exchange(new(FeedbackMode.Standard, DaiMode.SoFar, MissAnswer.Dtx), pattern, "pusch").Delivered);
        Assert.Equal(Regex.Replace(pattern, "[DF]", "-").Replace('A', '+'), Exchange(new(FeedbackMode.Multiplexing, DaiMode.SoFar, MissAnswer.Dtx), pattern, "pusch").Delivered);
    });

    [Fact]
    public void AMissThatTheIndexShowsIsAnsweredAsConfigured()
    {
        Uplink Air(MissAnswer answer) => Exchange(new(FeedbackMode.Counted, DaiMode.SoFar, answer), "ADAA").Air;
        Assert.Equal((new Vector2(1, 0), false), (Air(MissAnswer.Nak).Symbol, Air(MissAnswer.Nak).Resource is null));
        Assert.Equal((Vector2.Zero, false), (Air(MissAnswer.DtxPoint).Symbol, Air(MissAnswer.DtxPoint).Resource is null));
        Assert.Null(Air(MissAnswer.Dtx).Resource);
    }

    [Fact]
    public void GroupingThreeWithFourMovesTheBlindSpot()
    {
        FeedbackSettings settings = new(FeedbackMode.Counted, DaiMode.SoFar, MissAnswer.Nak) { Groups = [1, 2, 3, 3] };
        Assert.Equal(["AAAD"], Patterns.Where(pattern => pattern.Contains('D') && Exchange(settings, pattern).Delivered.Contains('+')));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void TheNonUniformNakIsFurtherFromEveryAckThanNeighbouringAcksAre(int size)
    {
        Vector2[] points = new Codebook(new(FeedbackMode.Nonuniform, DaiMode.Off, MissAnswer.Nak)).Points(size).ToArray();
        Assert.Equal(size + 1, points.Length);
        Assert.True(points[1..].Min(ack => Vector2.Distance(ack, points[0])) > 1.2 * points[1..^1].Zip(points[2..], Vector2.Distance).Max());
    }

    // Up to three subframes each keep their own answer. Of four, table 10.1.3-4 cannot say all: in its order, the 2nd, 3rd, 4th and 1st,
    // three ACKs stand only for the first pair or the second.
    private static string Multiplexed(string pattern) => Regex.Replace(pattern, "[DF]", "-").Replace('A', '+') switch
    {
        "-+++" or "+++-" => "-++-",
        "++-+" or "+-++" => "+--+",
        string each => each,
    };

    private static (string Delivered, Uplink Air) Exchange(FeedbackSettings settings, string pattern, string beside = null)
    {
        LteCell cell = new(1, true, false) { ResourceBlocks = 25, Tdd = new(Windows[pattern.Length - 1].Configuration, 4) };
        LinkSettings link = new(16, settings);
        long time = Windows[pattern.Length - 1].Time;
        Dedicated own = Enumerable.Range(0, 16).Select(handset => new Dedicated(cell, link, handset))
            .First(each => beside == "request" ? each.MayRequest(time) : beside == "report" ? each.Reports(time) : !each.Reports(time));
        (FeedbackScheme scheme, Bundle sent, Bundle heard, Uplink air) = (new(own, link.Common(cell)), new Bundle(cell).Reset(time), new Bundle(cell).Reset(time), new());
        Assert.Equal(pattern.Length, sent.Size);
        foreach ((int position, char fate) in pattern.Index())
        {
            int dai = settings.Dai switch { DaiMode.SoFar => position, DaiMode.Total => pattern.Length - 1, _ => 0 };
            sent.Add(position, dai, 2, position);
            if (fate != 'D')
                heard.Add(position, dai, 2, position, fate == 'A');
        }

        (FeedbackSender sender, FeedbackReader reader, int? announced) = (new(scheme), new(scheme), settings.Dai == DaiMode.Off ? null : pattern.Length);
        Verdict verdict;
        if (beside == "pusch")
        {
            // Another scrambling, or another size, reads as nothing.
            (Uci answer, Uci expected) = (sender.OnPusch(heard, announced, null), reader.Expected(sent, announced));
            verdict = reader.Judge(sent, announced, answer.AckBits == expected.AckBits && answer.Bundled % 4 == expected.Bundled % 4 ? answer.Ack : null);
        }
        else
        {
            sender.SendPucch(heard, beside == "request", beside == "report" ? 11 : null, 70, air);
            Heard all = reader.ReadPucch(sent, 70, air);
            Assert.Equal((beside == "request", beside == "report" ? 11 : (int?)null), (all.Request, all.Cqi));
            verdict = all.Verdict;
        }

        return (string.Concat(pattern.Select((_, position) => (verdict.Delivered >> position & 1) == 1 ? '+' : '-')), air);
    }

    private sealed class Uplink : IUplinkWriter, IUplinkReader
    {
        public int? Resource { get; private set; }

        public int? Report { get; private set; }

        public Vector2 Symbol { get; private set; }

        public void SetFormat1(int resource, Vector2 symbol) => (Resource, Symbol) = (resource, symbol);

        public void SetFormat2(int resource, int rnti, (int Value, int Bits) report, Vector2 symbol) => (Resource, Report, Symbol) = (resource, report.Value, symbol);

        public (int Point, float Score)? ReadFormat1(int resource, ReadOnlySpan<Vector2> points, int rivals) => resource == Resource && Report is null ? (Nearest(points), 1) : null;

        public (int Report, int Point, float Score)? ReadFormat2(int resource, int rnti, int bits, ReadOnlySpan<Vector2> points) => resource == Resource && Report is int report ? (report, Nearest(points), 1) : null;

        public void SetPreamble(int preamble) => throw new NotSupportedException();

        public void SetPusch(Grant grant, int rnti, ReadOnlySpan<byte> octets, Uci uci) => throw new NotSupportedException();

        public ReadOnlySpan<(int Preamble, double LateSeconds)> ReadPreambles() => throw new NotSupportedException();

        public PuschResult? ReadPusch(Grant grant, int rnti, Uci expected, Span<byte> octets, SoftBuffer? buffer) => throw new NotSupportedException();

        private int Nearest(ReadOnlySpan<Vector2> points) => points.ToArray().Index().MinBy(point => Vector2.Distance(point.Item, Symbol)).Index;
    }
}
