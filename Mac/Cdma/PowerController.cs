using SdrStack.Air.Cdma;

namespace SdrStack.Mac.Cdma;

/// <summary>What a sender has been told to keep fixed. The rest is its power controller's to choose.</summary>
internal sealed record SendPolicy(PacketSize? Size = null, TrafficModulation? Modulation = null, int? RatioDb = null);

/// <summary>
/// Picks each subpacket's rate and traffic-to-pilot ratio from the other end's report of the pilot: the largest packet
/// that full power would carry and that there is data for, and then the least power that carries it. All our own.
/// </summary>
/// <param name="policy">What is fixed.</param>
/// <param name="periods">The length of a slot in this direction.</param>
internal sealed class PowerController(SendPolicy policy, int periods)
{
    // The margin settles where one first subpacket in four needs another; but one in a hundred, while there is power to spare.
    private const float StepUpDb = 0.12f, StepDownDb = StepUpDb / 3, SpareStepDownDb = StepUpDb / 99, FirstMarginDb = 0.7f;

    // The SNR that a preamble is given, its copies together; and the least that it is left with before it takes more room from the data.
    private const float PreambleDb = 0.5f, LeastPreambleDb = -2.5f;

    // The pilot under which the control word needs more power, and what a later subpacket can do without.
    private const float WeakPilotDb = -12.5f, LaterDb = 2;

    // A traffic symbol has 32 chips and a 28th of the power.
    private const float SpreadingDb = 0.58f;

    private float? _pilotDb;
    private float _marginDb = FirstMarginDb;

    /// <summary>Whether the last slot that was sent drew no report.</summary>
    public bool IsUnanswered { get; set; }

    /// <summary>Whether the control word should take power from the traffic.</summary>
    public bool IsWeak => IsUnanswered || !(_pilotDb >= WeakPilotDb);

    private int HighestDb => policy.RatioDb ?? (IsWeak ? RatioTable.HighestBoostedDb : RatioTable.HighestDb);

    /// <summary>The SNR of a traffic symbol at which one subpacket decodes nine times in ten: capacity, and a gap fitted to measurements in white noise.</summary>
    public static float NeededDb(Rate rate, int symbols)
    {
        float bits = (float)rate.Size.Bits / symbols, codeRate = bits / (int)rate.Modulation;
        float gap = rate.Modulation switch { TrafficModulation.Qpsk => 1.2f, TrafficModulation.Psk8 => 1.5f, _ => 1.4f };
        return (10 * MathF.Log10(MathF.Pow(2, bits) - 1)) + gap + (2 * codeRate * codeRate) + (codeRate > 0.9f ? 30 : 0);
    }

    public void Reset() => (_pilotDb, _marginDb, IsUnanswered) = (null, FirstMarginDb, false);

    public void OnReport(float pilotDb) => (_pilotDb, IsUnanswered) = (pilotDb, false);

    /// <summary>Hears what became of a first subpacket that was meant to decode.</summary>
    public void OnOutcome(int ratioDb, bool decoded) =>
        _marginDb = Math.Clamp(_marginDb + (!decoded ? StepUpDb : ratioDb >= HighestDb - 1 ? -StepDownDb : -SpareStepDownDb), -1, 8);

    /// <summary>The packet size for so many octets.</summary>
    public PacketSize SizeFor(long octets, LinkProfile profile)
    {
        int index = 0;
        while (policy.Size is null && index + 1 < PacketSize.All.Count && PacketSize.All[index].PayloadOctets < octets
            && Needed(RateFor(PacketSize.All[index + 1]), profile) <= SymbolDb(HighestDb))
        {
            index++;
        }

        return policy.Size ?? PacketSize.All[index];
    }

    /// <summary>As the link fades, later subpackets of a packet get a lower modulation and a longer preamble.</summary>
    public Rate RateFor(PacketSize size)
    {
        float best = SymbolDb(HighestDb);
        int copies = 0;
        while (copies + 1 < Rate.CopyCounts.Length && best + GainDb(Rate.CopyCounts[copies]) < LeastPreambleDb)
            copies++;
        TrafficModulation modulation = size.Bits <= 1560 || best < 4 ? TrafficModulation.Qpsk : size.Bits <= 2328 || best < 7 ? TrafficModulation.Psk8 : TrafficModulation.Qam16;
        return new(size, policy.Modulation ?? modulation, Rate.CopyCounts[copies]);
    }

    /// <param name="rate">The subpacket's.</param>
    /// <param name="profile">The cell's.</param>
    /// <param name="isLater">Whether the other end already has a part of the packet.</param>
    /// <returns>The ratio, and whether it should be enough.</returns>
    public (int Db, bool Suffices) RatioFor(Rate rate, LinkProfile profile, bool isLater)
    {
        float needed = Needed(rate, profile) - (isLater ? LaterDb : 0);
        int db = (int)MathF.Ceiling(Math.Max(needed, PreambleDb - GainDb(rate.Copies)) - SymbolDb(0));
        return (policy.RatioDb ?? Math.Clamp(db, RatioTable.LowestDb, HighestDb), needed <= SymbolDb(HighestDb));
    }

    private static float GainDb(int copies) => 10 * MathF.Log10(copies);

    private float Needed(Rate rate, LinkProfile profile) => NeededDb(rate, new SubpacketLayout(profile, new(0, rate, 0, 0), periods).DataSymbols);

    private float SymbolDb(int ratioDb) => (_pilotDb ?? 2 * WeakPilotDb) + ratioDb + SpreadingDb - _marginDb;
}
