namespace SdrStack.Radio.Channel;

/// <summary>
/// Fading between two sets of antennas, correlated as the Kronecker product of each end's matrix. Two antennas that are
/// a fraction d of their array apart correlate by the end's coefficient to the power d², as in TS 36.101 annex B.2.3.
/// </summary>
internal sealed class MimoChannel
{
    private readonly Fader[,] _faders;
    private readonly float[,] _transmitMix, _receiveMix;
    private readonly Iq[] _mixed, _faded;

    /// <param name="profile">Each path's fading.</param>
    /// <param name="sampleRate">Of the signal.</param>
    /// <param name="transmit">The transmit antennas, and the correlation of the outermost two.</param>
    /// <param name="receive">Likewise.</param>
    /// <param name="length">The samples in a stretch.</param>
    /// <param name="random">Fixes the fading.</param>
    public MimoChannel(FadingProfile profile, double sampleRate, (int Count, double Correlation) transmit, (int Count, double Correlation) receive, int length, Prng random)
    {
        (_faders, _transmitMix, _receiveMix) = (new Fader[receive.Count, transmit.Count], Root(transmit), Root(receive));
        for (int n = 0; n < _faders.Length; n++)
            _faders[n / transmit.Count, n % transmit.Count] = new(profile, sampleRate, random);
        (_mixed, _faded) = (new Iq[length + _faders[0, 0].Length - 1], new Iq[length]);
    }

    /// <summary>Carries one stretch, with silence around it, and adds it to what each antenna hears.</summary>
    public void Carry(long time, Iq[][] sent, Iq[][] heard)
    {
        Span<Iq> middle = _mixed.AsSpan(_faders[0, 0].Length - 1 - Fader.Lookahead, _faded.Length);
        for (int from = 0; from < sent.Length; from++)
        {
            middle.Clear();
            for (int antenna = from; antenna < sent.Length; antenna++)
                AddScaled(sent[antenna], _transmitMix[antenna, from], middle);
            for (int to = 0; to < heard.Length; to++)
            {
                _faders[to, from].Apply(time, _mixed, _faded);
                for (int antenna = to; antenna < heard.Length; antenna++)
                    AddScaled(_faded, _receiveMix[antenna, to], heard[antenna]);
            }
        }
    }

    private static void AddScaled(ReadOnlySpan<Iq> samples, float gain, Span<Iq> sum) => System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(Iq.Floats(samples), gain, Iq.Floats(sum), Iq.Floats(sum));

    // The Cholesky factor of one end's correlation matrix.
    private static float[,] Root((int Count, double Correlation) end)
    {
        float[,] root = new float[end.Count, end.Count];
        for (int row = 0; row < end.Count; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                double left = (row == column ? 1 : Math.Pow(end.Correlation, Math.Pow((row - column) / (end.Count - 1.0), 2))) - Enumerable.Range(0, column).Sum(k => root[row, k] * root[column, k]);
                root[row, column] = (float)(row == column ? Math.Sqrt(Math.Max(left, 1e-9)) : left / root[column, column]);
            }
        }

        return root;
    }
}
