namespace SdrStack.PhyRx.Gsm.Extended;

/// <summary>
/// Copies on one timeslot give a frequency finely, but only up to <see cref="CopyStore.AliasHz"/>. The slope of the phase
/// within their sum is coarse and has no alias, so its running mean picks the right one.
/// </summary>
internal struct AliasResolver
{
    // The scatter of a slope of weight 1, and the most weight that one sum and the mean can have.
    private const double ScatterHz = 100, LargestWeight = 10, Memory = 20;

    private double _meanHz, _weight;

    /// <param name="offsetHz">From the phase between the copies.</param>
    /// <param name="slopeHz">What was left within their sum.</param>
    /// <param name="snr">The sum's Es/N0, as a plain ratio.</param>
    /// <returns>The correction to make.</returns>
    public double Resolve(double offsetHz, double slopeHz, double snr)
    {
        // Only copies on several timeslots can name another alias, and they are to be believed.
        if (Math.Abs(offsetHz) > CopyStore.AliasHz / 2)
            (_meanHz, _weight) = (0, LargestWeight);
        if (!(snr > 0))
            return offsetHz;

        // The slope is measured against decided bits, which follow the signal's own phase when they are unsure.
        double seen = snr / (1 + snr), weight = Math.Min(snr * seen, LargestWeight);
        _weight = Math.Min(_weight + weight, Memory);
        _meanHz += ((slopeHz / seen) - _meanHz) * weight / _weight;
        double shift = Math.Abs(_meanHz) > Math.Max(0.6 * CopyStore.AliasHz, 2.5 * ScatterHz / Math.Sqrt(_weight)) ? CopyStore.AliasHz * Math.Round(_meanHz / CopyStore.AliasHz) : 0;
        _meanHz -= shift;
        return offsetHz + shift;
    }
}
