using SdrStack.Air.Gsm;
using SdrStack.Mac.Arq;

namespace SdrStack.Mac.Gsm;

/// <summary>
/// Chooses the coding scheme for one direction. Signal quality says which scheme is worth a try. Losses say when it
/// was not, which fading can make so at any mean quality; each failure doubles the wait for that scheme's next try.
/// </summary>
/// <param name="pinned">A scheme to use whatever happens.</param>
internal sealed class SchemeSelector(CodingScheme? pinned) : IOutcomeListener
{
    private const int Trial = 24, ShortestWait = 48, LongestWait = 3072;

    // The losses in a trial at which a scheme carries less than the one below it.
    private static readonly int[] TooManyLosses = [int.MaxValue, 9, 7, 8];

    private readonly int[] _waits = [0, ShortestWait, ShortestWait, ShortestWait];
    private CodingScheme _scheme;
    private int _outcomes, _losses, _wait;

    public CodingScheme Scheme => pinned ?? _scheme;

    public void OnQuality(int quality)
    {
        CodingScheme worthTrying = quality switch { 0 => CodingScheme.Cs4, <= 3 => CodingScheme.Cs3, 4 => CodingScheme.Cs2, _ => CodingScheme.Cs1 };
        if (worthTrying > _scheme && _wait <= 0)
            Use(_waits[(int)_scheme + 1] > ShortestWait ? _scheme + 1 : worthTrying);
    }

    public void OnOutcome(int format, bool arrived)
    {
        _wait = Math.Max(0, _wait - 1);
        if (format != (int)_scheme)
            return;
        _losses += arrived ? 0 : 1;
        if (_losses >= TooManyLosses[format])
        {
            StepDown();
        }
        else if (++_outcomes == Trial)
        {
            if (_losses <= 1)
                _waits[format] = Math.Max(ShortestWait, _waits[format] / 2);
            Use(_scheme);
        }
    }

    /// <summary>Starts again from CS-1, after a connection was lost.</summary>
    public void Restart()
    {
        StepDown();
        Use(CodingScheme.Cs1);
    }

    private void StepDown()
    {
        if (_scheme == CodingScheme.Cs1)
            return;
        _wait = _waits[(int)_scheme];
        _waits[(int)_scheme] = Math.Min(LongestWait, 2 * _wait);
        Use(_scheme - 1);
    }

    private void Use(CodingScheme scheme) => (_scheme, _outcomes, _losses) = (scheme, 0, 0);
}

/// <summary>A running mean of bit error rates. While it is young it errs on the high side, since a few good blocks can lie between two fades.</summary>
internal struct QualityMeter
{
    private const int Memory = 48;

    private float _sum, _weight;

    /// <summary>0 under 0.2% and one more for each doubling; 7 if nothing has been measured.</summary>
    public readonly int RxQual => _weight == 0 ? 7 : (_sum + 0.02f) / _weight is >= 0.002f and float mean ? Math.Min(7, 1 + (int)MathF.Log2(mean / 0.002f)) : 0;

    public void Add(float? bitErrorRate)
    {
        if (bitErrorRate is float rate)
            (_sum, _weight) = (_sum - (_sum / Memory) + rate, _weight - (_weight / Memory) + 1);
    }
}
