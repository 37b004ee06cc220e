namespace SdrStack.Radio.Dsp;

/// <summary>Removes a receiver's DC offset: the plain mean at first, then a slow running mean.</summary>
/// <param name="memory">The length of the running mean in samples.</param>
internal sealed class DcBlocker(double memory)
{
    private const int Stretch = 1024;
    private Iq _offset;
    private double _seen;
    private float _typicalError;

    /// <summary>May work in place.</summary>
    public void Process(ReadOnlySpan<Iq> input, Span<Iq> output)
    {
        for (int start = 0; start < input.Length; start += Stretch)
        {
            int count = Math.Min(Stretch, input.Length - start);
            ReadOnlySpan<Iq> from = input.Slice(start, count);
            Span<Iq> to = output.Slice(start, count);

            // Exact silence stands in for lost samples, and says nothing about the offset.
            if (Signal.IsSilent(from))
            {
                to.Clear();
                continue;
            }

            Iq error = Signal.Offset(from, _offset * -1, to) * (1f / count);
            if (_seen == 0)
                Signal.Offset(to, error * -1, to);

            // One huge glitch must not become an offset that takes seconds to fade.
            float size = MathF.Sqrt(error.Power), limit = _typicalError > 0 ? 10 * _typicalError : size;
            if (size > limit)
                error *= limit / size;
            _typicalError += (Math.Min(size, limit) - _typicalError) * (_typicalError > 0 ? 0.1f : 1);
            _seen = Math.Min(_seen + count, Math.Max(memory, count));
            _offset += error * (float)(count / _seen);
        }
    }
}
