using SdrStack.Air.Cdma;
using SdrStack.Lab.Cdma;
using SdrStack.Lab.Sweeps;
using SdrStack.Mac.Cdma;
using SdrStack.PhyRx.Cdma;
using SdrStack.PhyTx.Cdma;
using SdrStack.Radio;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Cdma;

/// <summary>The technique, and the chain from bits to bits.</summary>
public class CdmaRatioTests
{
    private static readonly Rate Top = new(PacketSize.All[^1], TrafficModulation.Qam16, 1);

    [Fact]
    public void TheWorkedExampleGivesSixteenAgainstFour()
    {
        Iq[] symbols = [new(1, 0), new(-1, 0), new(1, 0), new(-1, 0)];
        Assert.Equal((16, 4), (RatioEstimator.CoherentEnergy(symbols, symbols), RatioEstimator.NonCoherentEnergy(symbols)));
    }

    [Fact]
    public void APreambleOfNinetySixSymbolsGainsNineteenPointEightDecibelsAndNoiseGainsNothing()
    {
        var preamble = new Iq[Preamble.Symbols];
        SubpacketEncoder.EncodePreamble(new(5, Top, 1, 2), preamble);
        Assert.Equal(19.8, Decibels.FromPower(RatioEstimator.CoherentEnergy(preamble, preamble) / RatioEstimator.NonCoherentEnergy(preamble)), 0.05);
        Iq[][] noises = [.. Samples.Noise(4000 * Preamble.Symbols, 1).Chunk(Preamble.Symbols)];
        Assert.Equal(0, Decibels.FromPower(noises.Sum(noise => RatioEstimator.CoherentEnergy(noise, preamble)) / noises.Sum(noise => RatioEstimator.NonCoherentEnergy(noise))), 0.2);

        // At −10 dB a symbol, the noise would add a tenth to the estimate if it were left in.
        Assert.Equal(2.8, noises.Average(noise => RatioEstimator.Coherent([.. noise.Zip(preamble, (n, s) => n + (s * MathF.Sqrt(0.1f)))], preamble, 1)), 0.08);
    }

    [Theory]
    [InlineData(2, 7)]
    [InlineData(3, 12)]
    [InlineData(4, 14)]
    [InlineData(4, 16.5)]
    public void UncodedBitErrorsLieWithinHalfADecibelOfTheory(int bitsPerSymbol, double snrDb)
    {
        var modulation = (TrafficModulation)bitsPerSymbol;
        Point point = new Sweep(1, true).Measure("", [snrDb], new(int.MaxValue, 4), (x, random) => RateExperiments.BitErrors(modulation, x, random)).Points[0];
        Assert.Equal(400 * 1248 * bitsPerSymbol, point.Trials);
        Assert.InRange(point.Rate, RateExperiments.Theory(modulation, snrDb), RateExperiments.Theory(modulation, snrDb - 0.5));
    }

    // The Eb/N0 that textbooks give for one bit error in 10^5.
    [Theory]
    [InlineData(2, 9.59)]
    [InlineData(3, 12.97)]
    [InlineData(4, 13.43)]
    public void TheTheoryIsTheTextbooks(int bitsPerSymbol, double ebN0Db) =>
        Assert.Equal(1e-5, RateExperiments.Theory((TrafficModulation)bitsPerSymbol, ebN0Db + Decibels.FromPower(bitsPerSymbol)), 3e-7);

    [Theory]
    [InlineData(0, 2, 3)]
    [InlineData(2, 2, 1)]
    [InlineData(3, 3, 1)]
    [InlineData(5, 4, 1)]
    public void APacketDecodesFromWhereThePowerControllerExpects(int size, int bitsPerSymbol, int copies)
    {
        Rate rate = new(PacketSize.All[size], (TrafficModulation)bitsPerSymbol, copies);
        double needed = PowerController.NeededDb(rate, 1344 - (96 * copies));
        Assert.InRange(RateExperiments.PacketErrors(rate, needed + 0.8, new(1)).Errors, 0, 5);
        Assert.InRange(RateExperiments.PacketErrors(rate, needed - 1.2, new(1)).Errors, 50, 100);
    }

    [Fact]
    public void TheCoherentEstimateReachesItsFigureAndBeatsTheOthers()
    {
        Prng random = new(1);
        double[][][] calls = [.. Enumerable.Range(-3, 13).Select(ratioDb => RatioExperiments.EstimateErrors(0, ratioDb, random))];
        double Rms(int estimator) => Math.Sqrt(calls.SelectMany(call => call[estimator]).Average(error => error * error));

        // No estimate from 96 symbols at 0 dB can beat 0.63 dB, and one that leaves the noise in is 3 dB high.
        Assert.InRange(Rms(0), 0.6, 0.8);
        Assert.InRange(Rms(1), Rms(0) + 0.15, 1.3);
        Assert.Equal(3.05, Rms(2), 0.2);
    }

    [Fact]
    public void ALearnedRatioCostsUnderAFifthOfADecibelAndAnAssumedOneMuchMore()
    {
        // Both runs draw the same ratios, so a few hundred packets tell them apart.
        long Errors(RatioMethod method, RatioPlacement placement, double snrDb, bool knowsRatio = false) =>
            Enumerable.Range(0, 3).Sum(seed => RatioExperiments.Packets(new(method, placement, 3, true, 2), snrDb, knowsRatio, new((ulong)seed)).Errors);
        long reference = Errors(RatioMethod.Coherent, default, 14.5, knowsRatio: true);
        Assert.InRange(reference, 20, 60);
        Assert.InRange(Errors(RatioMethod.Coherent, default, 14.7), 10, reference);
        Assert.All(Enum.GetValues<RatioPlacement>(), placement => Assert.InRange(Errors(RatioMethod.Signalled, placement, 14.7), 10, reference));
        Assert.InRange(Errors(RatioMethod.Assumed, default, 15), reference + 10, 360);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(1, true)]
    [InlineData(2, true)]
    [InlineData(1, false)]
    [InlineData(2, false)]
    public void ASignalledRatioIsExactAndADamagedOneFallsBackOnTheEstimate(int placement, bool everyPreamble)
    {
        // Too much for one subpacket, so each packet needs both. The second round's messages are drowned in noise.
        LinkProfile profile = new(RatioMethod.Signalled, (RatioPlacement)placement, 0, everyPreamble, 4);
        (PacketReceiver receiver, List<(Subpacket Sent, Reception Got, bool Whole)> slots) = (new(), []);
        Subpacket Next(int count) => ForwardTrial.RandomPacket(Top with { Modulation = TrafficModulation.Qpsk }, 0, (count % 16) - 6, new((ulong)count % 12)) is var packet
            ? packet with { Header = packet.Header with { Subpacket = count / 12 } } : default;
        ForwardTrial.Run(profile, 28, 24, new(1), Next, slot =>
        {
            if (slots.Count >= 12)
                Samples.Noise(16, (ulong)slots.Count).CopyTo(slot.Symbols.Traffic[new SubpacketLayout(profile, slot.Sent.Header, 48).MessageStart(0)..]);
            Reception got = receiver.Receive(slot.Slot, 0, profile, slot.Symbols);
            slots.Add((slot.Sent, got, got.Payload.Span.SequenceEqual(slot.Sent.Payload.Span)));
        });
        Assert.Equal(24, slots.Count);
        Assert.All(slots[..12], slot => Assert.Equal((Acknowledgement.Nak, new LearnedRatio(RatioTable.Ratio(slot.Sent.RatioDb))), (slot.Got.Answer, slot.Got.Ratio)));
        Assert.All(slots[12..], slot =>
        {
            Assert.True(slot.Got.Ratio.FellBack && slot.Whole);
            Assert.Equal(slot.Sent.RatioDb, Decibels.FromPower(slot.Got.Ratio.Ratio), 0.8);
        });
    }

    [Fact]
    public void ABurstOfNoiseNeverPassesForARatioMessage() =>
        Assert.DoesNotContain(Samples.Noise(5000 * RatioTable.MessageSymbols, 1).Chunk(RatioTable.MessageSymbols), burst => RatioEstimator.ReadMessage(burst, noise: 0.01f) is not null);

    [Fact]
    public void ASubpacketIsDiscardedIfItsPreambleFailsOrNamesAnotherHandset()
    {
        (PacketReceiver receiver, List<Acknowledgement> answers) = (new(), []);
        ForwardTrial.Run(LinkProfile.Default, 20, 9, new(1), count => ForwardTrial.RandomPacket(Top, 0, 9, new(1)), slot =>
        {
            if (answers.Count % 3 == 1)
                Samples.Noise(96, 1).CopyTo(slot.Symbols.Traffic);
            answers.Add(receiver.Receive(slot.Slot, answers.Count % 3 == 2 ? 1 : 0, LinkProfile.Default, slot.Symbols).Answer);
        });
        Assert.Equal(Enumerable.Range(0, 9).Select(n => n % 3 == 0 ? Acknowledgement.Ack : Acknowledgement.Missed), answers);
    }

    [Fact]
    public void ThePowerControllerRaisesTheRateAndThenLowersThePowerAsTheReportsImprove()
    {
        PowerController power = new(new(), 48);
        (int Bits, int RatioDb) Choice(float pilotDb, long octets = 10_000)
        {
            power.OnReport(pilotDb);
            Rate rate = power.RateFor(power.SizeFor(octets, LinkProfile.Default));
            return (rate.Size.Bits, power.RatioFor(rate, LinkProfile.Default, isLater: false).Db);
        }

        (int Bits, int RatioDb)[] choices = [.. Enumerable.Range(-15, 40).Select(db => Choice(db))];
        Assert.Equal(choices.Select(choice => choice.Bits).Order(), choices.Select(choice => choice.Bits));
        Assert.Equal(PacketSize.All.Select(size => size.Bits), choices.Select(choice => choice.Bits).Distinct());
        Assert.Equal(Enumerable.Range(-6, 16).Reverse(), choices.Where(choice => choice.Bits == 3864).Select(choice => choice.RatioDb).Distinct());
        Assert.Equal((408, -4), Choice(5, octets: 20));
    }
}
