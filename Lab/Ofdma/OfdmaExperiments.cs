using SdrStack.Air.Ofdma;
using SdrStack.Lab.Sweeps;
using SdrStack.Radio;
using SdrStack.Radio.Channel;

namespace SdrStack.Lab.Ofdma;

/// <summary>What hopping is worth against fading and against a neighbour sector. Packets are sent once, with no HARQ.</summary>
internal static class OfdmaExperiments
{
    private const int FramesInATrial = 250, Users = 6, GroupsOfAUser = 4;
    private const double CarrierHz = 1960e6, QuietDb = 20;

    // QPSK at a rate of 0.54.
    private static readonly PacketFormat Format = PacketFormat.All[5];

    public static Experiment Hopping { get; } = new("ofdma-hopping", "16 hop ports in ETU at 3 km/h: QPSK, first attempts", "SNR (dB)", "Packet error rate", sweep =>
    {
        // The fixed ports have the same pilots as the hopping ones, so that hopping is the only difference.
        FadingProfile? fading = FadingProfile.Parse("etu3kmh", CarrierHz);
        Curve Measure(string name, HopMode mode, int points) => sweep.Measure(name, Sweep.Steps(2, 2, points), sweep.Quick ? new(150, 32) : new(1000, 320), (snrDb, random) =>
        {
            FrameTrial trial = new(new(mode, true, 0), Format, fading, random);
            Span<long> errors = [0];
            for (int frame = 0; frame < FramesInATrial; frame++)
                trial.Carry([new(random.Next(Numerology.Tiles), 1)], snrDb, errors);
            return new(FramesInATrial, errors[0]);
        });
        Curve none = Measure("no hopping", HopMode.None, 12), symbol = Measure("symbol-rate hopping", HopMode.Symbol, 7);
        return ([none, symbol], [("collisionRatio", CollisionRatio(sweep.Quick ? 50_000 : 1_000_000, new(sweep.Seed))), ("diversityGainDb", none.Crossing(0.01) - symbol.Crossing(0.01))]);
    });

    public static Experiment Interference { get; } = new(
        "ofdma-interference", $"{Users} users with {GroupsOfAUser * Numerology.TileWidth} hop ports each, beside a half-loaded sector", "Signal over the neighbour's, on a subcarrier (dB)", "Packet error rate", sweep =>
    {
        (string Name, string Figure, HopMode Mode)[] modes = [("no hopping", "Fixed", HopMode.None), ("block hopping", "Block", HopMode.Block), ("symbol-rate hopping", "Symbol", HopMode.Symbol)];
        (Curve Worst, Curve All)[] curves = [.. modes.Select(mode => BesideNeighbour(sweep, mode.Name, mode.Mode))];
        return (
            [.. curves.SelectMany((pair, colour) => new[] { pair.Worst with { Style = (0, colour) }, pair.All with { Style = (1, colour) } })],
            modes.Zip(curves, (mode, pair) => ($"worstUserErrors{mode.Figure}", (double?)pair.Worst.Points.Single(point => point.X == 0).Rate)));
    });

    /// <summary>How often two sectors put the same ports on the same tile, over how often chance would.</summary>
    public static double CollisionRatio(int frames, Prng random)
    {
        (PortMap first, PortMap second, long collisions) = (new(0), new(0), 0);
        for (int frame = 0; frame < frames; frame++)
        {
            Slot slot = new(random.Next(Slot.Superframes * Slot.PerSuperframe));
            int one = random.Next(Broadcast.Sectors), other = (one + 1 + random.Next(Broadcast.Sectors - 1)) % Broadcast.Sectors;
            first.MoveTo(Link.Forward, slot, one, new(HopMode.Block, false, one));
            second.MoveTo(Link.Forward, slot, other, new(HopMode.Block, false, other));
            for (int group = 0; group < Numerology.Tiles; group++)
                collisions += first.TileOf(group) == second.TileOf(group) ? 1 : 0;
        }

        // By chance, one of a frame's M groups collides.
        return (double)collisions / frames;
    }

    /// <summary>Each user's errors in so many frames.</summary>
    public static long[] UserErrors(HopMode mode, double signalOverNeighbourDb, int frames, Prng random)
    {
        FrameTrial trial = new(new(mode, mode == HopMode.Symbol, 0), Format, null, random) { Neighbour = (0.5, -signalOverNeighbourDb) };
        PortRange[] users = [.. Enumerable.Range(0, Users).Select(user => new PortRange(user * GroupsOfAUser, GroupsOfAUser))];
        long[] errors = new long[Users];
        for (int frame = 0; frame < frames; frame++)
            trial.Carry(users, QuietDb, errors);
        return errors;
    }

    private static (Curve Worst, Curve All) BesideNeighbour(Sweep sweep, string name, HopMode mode)
    {
        Curve all = sweep.Measure($"{name}, all users", Sweep.Steps(-4, 1, 10), new(int.MaxValue, sweep.Quick ? 4 : 40), (x, random) =>
        {
            long[] errors = UserErrors(mode, x, FramesInATrial, random);
            return new(Users * FramesInATrial, errors.Sum()) { Sums = [.. errors] };
        });
        return (new($"{name}, worst user", [.. all.Points.Select(point => new Point(point.X, point.Trials / Users, (long)Enumerable.Range(0, Users).Max(point.Sum)))]), all);
    }
}
