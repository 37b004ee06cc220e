namespace SdrStack.Mac.Scheduling;

/// <summary>Ranks users by what they could be given now over what they have lately been given.</summary>
/// <param name="users">How many there are.</param>
/// <param name="memory">How many scheduling intervals count as lately.</param>
internal sealed class ProportionalFair(int users, int memory = 100)
{
    private readonly double[] _served = new double[users];

    /// <param name="rates">What each user could be given, in any one unit; 0 for one that is not to be served.</param>
    /// <returns>The user whose turn it is, or −1.</returns>
    public int Pick(ReadOnlySpan<float> rates)
    {
        (int best, double most) = (-1, 0);
        for (int user = 0; user < rates.Length; user++)
        {
            double merit = rates[user] / (_served[user] + 1);
            (best, most) = merit > most ? (user, merit) : (best, most);
        }

        return best;
    }

    public void Serve(int user, int octets) => _served[user] += octets;

    /// <summary>Ends a scheduling interval.</summary>
    public void Age()
    {
        foreach (ref double served in _served.AsSpan())
            served = served < 1e-3 ? 0 : served - (served / memory);
    }
}
