using SdrStack.Air.Cdma;
using SdrStack.PhyTx.Cdma;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.PhyRx.Cdma;

/// <summary>From the samples of one slot to the symbols of each Walsh channel, scaled so that a pilot symbol is 1.</summary>
internal sealed class SlotDemodulator
{
    /// <summary>How many samples it reads on each side of a slot.</summary>
    public const int Reach = ChipSampler.Reach + (PathEstimate.Middle * CdmaTiming.SamplesPerChip / 2) + 2;

    // A slot whose whole pilot has less SNR than this is not there.
    private const float LeastPilot = 9;

    private readonly Combining _combining;
    private readonly ChipSampler _sampler = new(CdmaTiming.SlotChips + PathEstimate.Middle);
    private readonly Fingers _fingers = new();
    private readonly WordReader _controlReader = new(ControlWord.Bits);
    private readonly Iq[] _halfChips = new Iq[(2 * CdmaTiming.SlotChips) + PathEstimate.Delays], _combined = new Iq[2 * CdmaTiming.SlotChips];
    private readonly Iq[] _chips = new Iq[CdmaTiming.SlotChips], _symbols = new Iq[CdmaTiming.SlotChips], _traffic = new Iq[SubpacketLayout.MostSymbols], _gains;

    // A slope and a bend across the slot, each of unit energy.
    private readonly Iq[][] _shapes;

    /// <param name="periods">The length of a slot in this direction.</param>
    /// <param name="combining">The kind of receiver.</param>
    public SlotDemodulator(int periods, Combining combining)
    {
        (Periods, _combining, _gains) = (periods, combining, new Iq[periods]);
        float[] slope = [.. Enumerable.Range(0, periods).Select(period => period - ((periods - 1) / 2f))];
        float[] bend = [.. slope.Select(x => (x * x) - slope.Average(each => each * each))];
        _shapes = [.. new[] { slope, bend }.Select(shape => shape.Select(x => new Iq(x / MathF.Sqrt(shape.Sum(each => each * each)), 0)).ToArray())];
    }

    public int Periods { get; }

    public int FingerCount => _fingers.Count;

    /// <summary>The variance of the noise and interference in a symbol.</summary>
    public float Noise { get; private set; }

    /// <summary>The energy of a pilot chip over the noise and interference.</summary>
    public float PilotSinr => 1 / (Noise * CdmaTiming.PeriodChips);

    /// <summary>How far the pilot was from the clock's frequency, in turns a sample.</summary>
    public double FrequencyError { get; private set; }

    /// <summary>In the order of sending.</summary>
    public Span<Iq> Traffic => _traffic.AsSpan(0, Periods * WalshChannels.TrafficCodes);

    public ReadOnlySpan<Iq> Sync => Row(WalshChannels.Sync);

    /// <param name="history">The stream.</param>
    /// <param name="clock">At the slot's first chip.</param>
    /// <param name="firstChip">The pilot's place there.</param>
    /// <param name="paths">What is known of this transmitter, which is brought up to date.</param>
    /// <returns>Whether its pilot is there. Nothing else has a meaning if it is not.</returns>
    public bool Demodulate(SampleHistory history, ChipClock clock, long firstChip, PathEstimate paths)
    {
        _sampler.Read(history, clock.After(-PathEstimate.Middle / 2), _halfChips);
        if (Signal.Energy(_halfChips) is not (> 1e-12f and < 1e24f))
        {
            paths.Forget();
            return false;
        }

        paths.Update(_halfChips, firstChip, Periods, clock.Position);
        _fingers.Place(paths, _combining);
        _fingers.Combine(_halfChips, _combined);
        ChipSampler.Phase(_combined, 0, _chips);
        Spreading.Despread(_chips, firstChip, _symbols);
        FollowPilot();
        if (!(Periods / Noise > LeastPilot))
            return false;

        Scale(WalshChannels.Control);
        Scale(WalshChannels.Sync);
        for (int k = 0; k < WalshChannels.TrafficCodes; k++)
        {
            ReadOnlySpan<Iq> row = Row(WalshChannels.Traffic[k]);
            for (int period = 0; period < row.Length; period++)
                _traffic[(period * WalshChannels.TrafficCodes) + k] = row[period] * _gains[period];
        }

        return true;
    }

    public ControlWord? ReadControl() => _controlReader.Read(Row(WalshChannels.Control)) is ulong word ? ControlWord.From(word) : null;

    private Span<Iq> Row(int code) => Spreading.Row(_symbols, code)[..Periods];

    private void Scale(int code)
    {
        Span<Iq> row = Row(code);
        for (int period = 0; period < row.Length; period++)
            row[period] *= _gains[period];
    }

    // Fits a parabola to the pilot, as far as it stands out of the noise, and leaves its inverse in the gains.
    private void FollowPilot()
    {
        Span<Iq> pilot = Row(WalshChannels.Pilot);
        int half = Periods / 2;
        Iq early = Signal.Offset(pilot[..half], default, pilot[..half]), late = Signal.Offset(pilot[half..], default, pilot[half..]), mean = (early + late) * (1f / Periods);
        FrequencyError = (late * early.Conjugate).Phase / (Math.PI * Periods * CdmaTiming.PeriodChips * CdmaTiming.SamplesPerChip);

        float empty = Signal.Energy(Row(WalshChannels.Empty)), scatter = empty;
        Array.Fill(_gains, mean);
        foreach (Iq[] shape in _shapes)
        {
            Iq amount = Signal.Correlate(pilot, shape);
            amount *= Math.Max(0, 1 - (3 * empty / Periods / (amount.Power + float.Epsilon)));
            for (int period = 0; period < Periods; period++)
                _gains[period] += amount * shape[period].I;
        }

        float power = Signal.Energy(_gains) / Periods, share = _fingers.PilotShare;
        for (int period = 0; period < Periods; period++)
        {
            Iq gain = _gains[period];
            scatter += (pilot[period] - gain).Power;
            _gains[period] = gain.Conjugate * (1 / (share * Math.Max(gain.Power, power / 4)));
        }

        Noise = Math.Max(1e-7f, scatter / ((2 * Periods) - 1) * _fingers.NoiseExcess / (power * share * share));
    }
}
