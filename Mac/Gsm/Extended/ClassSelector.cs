using SdrStack.Air.Gsm.Extended;

namespace SdrStack.Mac.Gsm.Extended;

/// <summary>
/// Chooses the coverage class for one direction: the copies that the measured quality needs, times a margin that each
/// loss raises and each success lowers, so that about one block in ten is lost whatever the fading.
/// </summary>
internal sealed class ClassSelector
{
    /// <summary>The Es/N0 that a block's copies should add up to: 4.8 dB, a little above where one in ten is lost.</summary>
    private const double NeededSnr = 3;

    private const double LossDb = 1.5, SuccessDb = LossDb / 9, LargestMarginDb = 18;

    private double _bursts, _marginDb;

    public CoverageClass Class => For(_bursts * Math.Pow(10, _marginDb / 10));

    /// <summary>How many copies are needed at an Es/N0, given as a plain ratio.</summary>
    public static double BurstsFor(double snr) => NeededSnr / snr;

    public static CoverageClass For(double bursts) => new((int)Math.Clamp(Math.Ceiling(Math.Log2(bursts / new CoverageClass(0).Bursts)), 0, CoverageClass.Count - 1));

    public void Start(double bursts) => (_bursts, _marginDb) = (bursts, 0);

    /// <summary>A block got through, and this many copies would have done.</summary>
    public void OnSuccess(double bursts)
    {
        _bursts = 1 / ((0.75 / _bursts) + (0.25 / bursts));
        _marginDb = Math.Max(0, _marginDb - SuccessDb);
    }

    public void OnLoss() => _marginDb = Math.Min(LargestMarginDb, _marginDb + LossDb);
}
