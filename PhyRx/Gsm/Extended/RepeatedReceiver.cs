using System.Numerics.Tensors;
using SdrStack.Air.Coding;
using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Extended;
using SdrStack.PhyRx.Coding;

namespace SdrStack.PhyRx.Gsm.Extended;

/// <summary>What came of a repeated block.</summary>
/// <param name="Passed">Whether its check holds.</param>
/// <param name="Found">Whether there was a training sequence at all.</param>
/// <param name="Snr">The Es/N0 of one copy, as a plain ratio.</param>
/// <param name="Delay">How many samples late it was.</param>
/// <param name="OffsetHz">How far above the expected frequency it was, from the phase between copies.</param>
/// <param name="SlopeHz">How much further still, from the phase within the burst: coarse, but free of aliases.</param>
internal readonly record struct RepeatedResult(bool Passed, bool Found, double Snr, double Delay, double OffsetHz, double SlopeHz);

/// <summary>
/// Decodes a block from its copies. They are added coherently, all together first. If that fails the channel may have
/// changed meanwhile, so they are added in two, four and eight stretches, each with its own channel estimate.
/// </summary>
internal sealed class RepeatedReceiver
{
    /// <summary>What one timeslot takes for the highest class, idle frames included.</summary>
    private const int LongestFrames = (CoverageClass.MostBursts * 13 / 12) + 2;

    private const int MostStretches = 8, ShortestStretchFrames = 16;

    // The flags must speak against an extended block by this much, 7 nats, for it not to be tried.
    private const int SureFlags = 2 * 7 * SoftBits.PerNat;

    private readonly TailBitingDecoder _viterbi = new(ExtendedFormat.Code, ExtendedFormat.Downlink.InputBits);
    private readonly BlockDecoder _gprs = new();
    private readonly short[] _one = new short[BlockFormat.MappedBits], _soft = new short[BlockFormat.MappedBits], _coded = new short[ExtendedFormat.Code.Outputs * ExtendedFormat.Downlink.InputBits];
    private readonly byte[] _bits = new byte[ExtendedFormat.Downlink.InputBits];
    private readonly BurstReceiver[] _receivers = BurstReceiver.ForEachTsc();
    private readonly Overwrites _overwrites;
    private int _tsc;

    /// <param name="leaveUsfOut">Whether the bits that a USF overwrites are left out of the sum.</param>
    public RepeatedReceiver(bool leaveUsfOut = true)
    {
        Store = new(Burst.Normal(0), SearchWindow.Tracking, CoverageClass.MostBursts, LongestFrames);
        IEnumerable<int> flags = Enumerable.Range(0, 2 * BlockFormat.Bursts).Select(BlockFormat.FlagPlace);
        _overwrites = new(Store.Parts, flags.Concat(Enumerable.Range(0, leaveUsfOut ? ExtendedFormat.UsfCodeBits : 0).Select(BlockFormat.Place)));
    }

    public CopyStore Store { get; }

    /// <summary>Starts afresh with a training sequence code.</summary>
    public void Use(int tsc)
    {
        _tsc = tsc;
        Store.Clear();
    }

    /// <summary>Decodes the latest copies as a downlink block, unless its stealing flags say that it is something else.</summary>
    public RepeatedResult DecodeDownlink(int copies, double frequencyHz, CodingScheme flags, Span<byte> octets) => Decode(ExtendedFormat.Downlink, flags, copies, frequencyHz, octets);

    public RepeatedResult DecodeUplink(int copies, double frequencyHz, Span<byte> octets) => Decode(ExtendedFormat.Uplink, null, copies, frequencyHz, octets);

    /// <summary>Decodes the latest copies as repeats of a CS-1 block, whose four bursts differ.</summary>
    public RepeatedResult DecodeGprs(int copies, double frequencyHz, Span<byte> octets) => Decode(null, null, copies, frequencyHz, octets);

    private RepeatedResult Decode(ExtendedFormat? format, CodingScheme? flags, int copies, double frequencyHz, Span<byte> octets)
    {
        RepeatedResult whole = default;
        int most = Math.Clamp(Store.Frames(copies) / ShortestStretchFrames, 1, MostStretches);
        for (int stretches = 1; stretches <= most && copies % (stretches * BlockFormat.Bursts) == 0; stretches *= 2)
        {
            (RepeatedResult strongest, double snr) = (default, 0);
            Array.Clear(_soft);
            for (int back = copies; back > 0; back -= copies / stretches)
            {
                RepeatedResult stretch = Demodulate(format, back, copies / stretches, frequencyHz, onlyIfFound: stretches == 1);
                (strongest, snr) = (stretch.Snr >= strongest.Snr ? stretch : strongest, snr + (stretch.Snr / stretches));
                TensorPrimitives.Add<short>(_soft, _one, _soft);
            }

            whole = stretches == 1 ? strongest : whole;
            if (format is not null && (!whole.Found || (stretches == 1 && flags is CodingScheme expected && FlagsRuleOut(expected))))
                break;
            SoftBits.Rescale(_soft, 1);
            if (format is null ? _gprs.Decode(CodingScheme.Cs1, _soft, octets) : DecodeWord(format, octets))
                return strongest with { Passed = true, Snr = snr };
        }

        return whole;
    }

    private RepeatedResult Demodulate(ExtendedFormat? format, int back, int copies, double frequencyHz, bool onlyIfFound)
    {
        double offsetHz = Store.Combine(back, copies, frequencyHz, SearchWindow.Tracking, alike: format is not null);
        if (format is not null)
            return Result(_receivers[_tsc].Receive(Store.Sum, Store.Start, 0, SearchWindow.Tracking, _one, onlyIfFound, format == ExtendedFormat.Downlink ? _overwrites : null), copies, offsetHz);
        RepeatedResult best = default;
        for (int burst = 0; burst < BlockFormat.Bursts; burst++)
        {
            BurstReport report = _receivers[_tsc].Receive(Store.Parts[burst], Store.Start, 0, SearchWindow.Tracking, _one.AsSpan(burst * Burst.NormalDataBits));
            best = Result(report, copies / BlockFormat.Bursts, offsetHz) is var result && result.Snr >= best.Snr ? result : best;
        }

        return best;
    }

    /// <summary>A burst's measurements, put in terms of one of its copies.</summary>
    public static RepeatedResult Result(BurstReport report, int copies, double offsetHz) =>
        new(false, report.Found, report.Signal / report.Noise is > 0 and < float.PositiveInfinity and float snr ? snr / copies : 0, report.Delay, offsetHz, report.FrequencyHz);

    private bool FlagsRuleOut(CodingScheme expected)
    {
        ReadOnlySpan<short> flags = _overwrites.Soft.AsSpan(0, 2 * BlockFormat.Bursts);
        int best = 0;
        for (var scheme = CodingScheme.Cs1; scheme <= CodingScheme.Cs4; scheme++)
            best = Math.Max(best, SoftBits.Match(flags, BlockFormat.Of(scheme).StealingFlags));
        return best - SoftBits.Match(flags, BlockFormat.Of(expected).StealingFlags) >= SureFlags;
    }

    private bool DecodeWord(ExtendedFormat format, Span<byte> octets)
    {
        Span<short> coded = _coded.AsSpan(0, ExtendedFormat.Code.Outputs * format.InputBits);
        Span<byte> bits = _bits.AsSpan(0, format.InputBits);
        coded.Clear();
        foreach ((int bit, int place) in format.Sent)
            coded[bit] = _soft[place];
        _viterbi.Decode(coded, bits);
        if (!ExtendedFormat.Check.Holds(bits))
            return false;
        Bits.PackHighFirst(bits[..format.InformationBits], octets);
        return true;
    }
}
