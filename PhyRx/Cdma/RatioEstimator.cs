using SdrStack.Air.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Cdma;

/// <summary>The traffic-to-pilot ratio, from symbols that have been divided by the pilot.</summary>
internal static class RatioEstimator
{
    // With its noise taken off an estimate can be negative, so none is let fall more than 10 dB below the table.
    private static readonly float Floor = RatioTable.Ratio(RatioTable.LowestDb - 10);

    // A message is believed if it is e^10 times likelier than any other.
    private const float Margin = 10;

    /// <summary>Takes the known symbols off, sums, and only then squares: the signal grows with the square of their number, and the noise with their number.</summary>
    public static float CoherentEnergy(ReadOnlySpan<Iq> received, ReadOnlySpan<Iq> known) => Signal.Correlate(received, known).Power;

    /// <summary>Squares each symbol, noise and all.</summary>
    public static float NonCoherentEnergy(ReadOnlySpan<Iq> received) => Signal.Energy(received);

    /// <param name="received">The preamble.</param>
    /// <param name="known">Its word, encoded again at unit power.</param>
    /// <param name="noise">The variance in a symbol.</param>
    public static float Coherent(ReadOnlySpan<Iq> received, ReadOnlySpan<Iq> known, float noise) =>
        Ratio(((CoherentEnergy(received, known) / received.Length) - noise) / received.Length);

    /// <param name="received">Any traffic symbols.</param>
    /// <param name="noise">The variance to take off each.</param>
    public static float NonCoherent(ReadOnlySpan<Iq> received, float noise) => Ratio((NonCoherentEnergy(received) / received.Length) - noise);

    /// <summary>Decodes the ratio message. It is judged by its own scatter too, so damage that the pilot did not suffer is noticed.</summary>
    /// <param name="received">The mean of its copies.</param>
    /// <param name="noise">The variance in each of those symbols.</param>
    /// <returns>The ratio in decibels, or null if it is damaged.</returns>
    public static int? ReadMessage(ReadOnlySpan<Iq> received, float noise)
    {
        ReadOnlySpan<float> values = Iq.Floats(received);
        (int best, float most, float second) = (0, float.MinValue, float.MinValue);
        for (int index = 0; index < RatioTable.Count; index++)
        {
            float match = 0;
            for (int k = 0; k < values.Length; k++)
                match += values[k] * (1 - (2 * RatioTable.Messages[index][k]));
            (best, most, second) = match > most ? (index, match, most) : (best, most, Math.Max(second, match));
        }

        // Noise alone matches some word well about once in a hundred, but then scatters far more than the pilot or an error in its gain explains.
        float amplitude = most / values.Length, scatter = (Signal.Energy(received) - (most * amplitude)) / (values.Length - 1);
        bool isClean = scatter < (2 * noise) + (amplitude * amplitude / 4);
        return amplitude > 0 && isClean && (most - second) * amplitude > Margin * Math.Max(noise / 2, scatter) ? best + RatioTable.LowestDb : null;
    }

    private static float Ratio(float symbolEnergy) => Math.Max(Floor, symbolEnergy * WalshChannels.TrafficCodes);
}
