namespace SdrStack.Air.Cdma;

internal enum ControlKind
{
    /// <summary>Forward: the reply slot is nobody's. Reverse: this slot has no subpacket.</summary>
    Idle,

    /// <summary>Forward: the reply slot is this handset's. Reverse: this slot has a subpacket.</summary>
    Traffic,

    /// <summary>Forward: the reply slot is open to access probes.</summary>
    Access,

    /// <summary>Forward: a connection begins, with a timing advance. Reverse: the answer.</summary>
    Assign,
}

/// <summary>What became of the last subpacket of an interlace.</summary>
internal enum Acknowledgement
{
    /// <summary>No preamble was read.</summary>
    Missed,
    Nak,
    Ack,
}

/// <summary>The word on the control channel of every slot, in both directions.</summary>
/// <param name="Kind">What it is for.</param>
/// <param name="Handset">To or from whom.</param>
/// <param name="Answer">For the other direction's last subpacket in this interlace, whoever sent it.</param>
/// <param name="Quality">The other direction's pilot, as <see cref="QualityOf"/> gives it.</param>
/// <param name="More">Forward: a new packet may be begun. Reverse: the handset has more to send.</param>
/// <param name="Finished">Whether both of the link's streams have ended, as far as the sender knows.</param>
internal readonly record struct ControlWord(ControlKind Kind, int Handset = 0, Acknowledgement Answer = default, int Quality = 0, bool More = false, bool Finished = false)
{
    public const int Bits = 16;

    private const float LowestQualityDb = -24, QualityStepDb = 0.75f;

    public ulong Word => (ulong)(((int)Kind << 14) | (Handset << 10) | ((int)Answer << 8) | (Quality << 2) | (More ? 2 : 0) | (Finished ? 1 : 0));

    /// <summary>The energy of a pilot chip over the noise and interference that the receiver is left with.</summary>
    public float QualityDb => LowestQualityDb + (QualityStepDb * Quality);

    /// <summary>In a forward assignment, the last ten bits are a timing advance in chips.</summary>
    public int Advance => (int)(Word & 1023) - CdmaTiming.ProbeStart;

    public static ControlWord From(ulong word) =>
        new((ControlKind)(word >> 14), (int)(word >> 10) & 15, (Acknowledgement)((word >> 8) & 3), (int)(word >> 2) & 63, (word & 2) != 0, (word & 1) != 0);

    public static ControlWord Assignment(int handset, int advance) => From(new ControlWord(ControlKind.Assign, handset).Word | (uint)(advance + CdmaTiming.ProbeStart));

    public static int QualityOf(double pilotDb) => (int)Math.Clamp(Math.Round((pilotDb - LowestQualityDb) / QualityStepDb), 0, 63);
}
