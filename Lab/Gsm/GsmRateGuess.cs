using SdrStack.Air.Gsm;
using SdrStack.Hardware.Files;
using SdrStack.Lab.Decoding;
using SdrStack.PhyRx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Stations.Gsm;

namespace SdrStack.Lab.Gsm;

/// <summary>Finds the true sample rate of a GSM recording that was given a wrong one.</summary>
internal static class GsmRateGuess
{
    /// <summary>Times the tones in a recording, read at a range of rates. Any five gaps between FCCH bursts make 51 frames.</summary>
    public static IEnumerable<double> Of(ISampleSource source)
    {
        foreach (double trial in Enumerable.Range(0, 15).Select(step => 250e3 * Math.Pow(1.4, step)))
        {
            double[] tones = [.. Tones(new(source, trial))];
            foreach ((int gaps, double frames) in (IEnumerable<(int, double)>)[(5, 51), (2, 20)])
            {
                double span = Enumerable.Range(0, Math.Max(0, tones.Length - gaps))
                    .Where(first => Enumerable.Range(first, gaps).All(k => Math.Abs(((tones[k + 1] - tones[k]) * gaps / (tones[first + gaps] - tones[first])) - 1) < (gaps > 2 ? 0.1 : 0.02)))
                    .Select(first => tones[first + gaps] - tones[first]).FirstOrDefault();
                if (span / (frames * GsmTiming.FrameSamples) is > 0.6 and < 1.7 and double ratio)
                    yield return trial * ratio;
            }
        }
    }

    private static IEnumerable<double> Tones(CleanSignal signal)
    {
        SampleHistory history = new(4 * GsmTiming.FrameSamples, CleanSignal.LargestBlock);
        ToneSearch search = new() { Threshold = 0.4f };
        double last = double.MinValue;
        foreach (ReadOnlyMemory<Iq> block in signal.Tune(0, GsmTiming.SampleRate, WideStream.CarrierWidth, 0, 0.6))
        {
            block.Span.CopyTo(history.Append(block.Length));
            while (search.Next(history, history.End - GsmTiming.SlotSamples) is (double start, _))
            {
                if (start - last > GsmTiming.FrameSamples)
                    yield return start;
                last = start;
            }
        }
    }
}
