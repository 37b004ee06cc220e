namespace SdrStack.Radio.Dsp;

/// <summary>
/// Converts a stream between any two rates. It adds no delay to the timeline: output sample n is the input at time
/// n · inputRate / outputRate, and comes out once enough input has followed it.
/// </summary>
internal sealed class Resampler
{
    private readonly Interpolator _filter;
    private readonly SampleHistory _history;
    private readonly double _step;

    /// <param name="inputRate">Samples a second in.</param>
    /// <param name="outputRate">Samples a second out.</param>
    /// <param name="bandwidth">The width in hertz, around zero, that must pass unharmed, as far as both rates allow.</param>
    /// <param name="largestInput">The most that one call is given.</param>
    public Resampler(double inputRate, double outputRate, double bandwidth, int largestInput)
    {
        double lower = Math.Min(inputRate, outputRate), edge = Math.Min(bandwidth / 2, 0.45 * lower);
        _filter = Interpolator.LowPass(edge / inputRate, (lower - edge) / inputRate);
        _step = inputRate / outputRate;
        _history = new((2 * _filter.Reach) + (int)_step + 4, largestInput);
        LargestOutput = (int)(largestInput / _step) + 2;
    }

    public int LargestOutput { get; }

    /// <summary>How many input samples the output lags by.</summary>
    public int Latency => _filter.Reach + 2;

    /// <summary>The time of the next output sample, counted at the output rate.</summary>
    public long OutputTime { get; private set; }

    /// <summary>Continues with the input sample at this time, and silence before it.</summary>
    public void Restart(long inputTime)
    {
        _history.Restart(inputTime);
        OutputTime = (long)Math.Ceiling(inputTime / _step);
    }

    /// <returns>The part of <paramref name="output"/> that was filled.</returns>
    public Span<Iq> Process(ReadOnlySpan<Iq> input, Span<Iq> output)
    {
        input.CopyTo(_history.Append(input.Length));
        long end = (long)Math.Floor((_history.End - Latency) / _step) + 1;
        output = output[..(int)Math.Max(0, end - OutputTime)];
        _history.Read(_filter, OutputTime * _step, _step, output);
        OutputTime += output.Length;
        return output;
    }
}
