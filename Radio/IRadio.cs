namespace SdrStack.Radio;

/// <summary>
/// A tuned radio. Time is its sample count. One thread receives and another transmits; the rest is called while
/// neither does. Any member throws <see cref="RadioFaultException"/> if the device fails.
/// </summary>
internal interface IRadio : IDisposable
{
    const int LongestBlock = 4096;

    /// <summary>The rate that the device really runs at, which need not be the one asked for.</summary>
    double SampleRate { get; }

    /// <summary>In a block, each antenna's samples follow the previous one's.</summary>
    int Antennas { get; }

    /// <summary>The most samples of one antenna that it moves at once.</summary>
    int BlockLength { get; }

    /// <summary>By how many samples a signal that is sent for one time is received later, with no distance between.</summary>
    double LoopDelay { get; }

    /// <summary>How often the device has reported that samples reached it too late.</summary>
    long Late { get; }

    void Start();

    /// <returns>How many samples came on each antenna, which is 0 if none did in a short while.</returns>
    int Receive(Span<Iq> samples, out long time);

    void Transmit(ReadOnlySpan<Iq> samples, long time);

    /// <summary>Leaves the transmitter silent and ends the streams. It does what it can on a failed device, and does not throw.</summary>
    void Stop();
}
