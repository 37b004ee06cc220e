using System.Text.Json;
using System.Text.Json.Nodes;
using SdrStack.Lab.Runs;

namespace SdrStack.Lab.Decoding;

/// <summary>A cell that a survey has found in a recording.</summary>
internal interface IFoundCell
{
    /// <summary>How far it lies above the recording's centre.</summary>
    double OffsetHz { get; }

    /// <summary>Tells it from other cells on its carrier, where there can be any.</summary>
    int Code => 0;

    /// <summary>A first estimate, as a plain ratio.</summary>
    double Snr { get; }

    /// <summary>Reads the whole recording. Blocks are handed over as they come, so its size does not matter.</summary>
    CellReport Decode(DecodeHints hints, Action<DecodedBlock> deliver);
}

/// <summary>What a user knows of an LTE cell that it may not broadcast.</summary>
/// <param name="Rnti">A handset whose blocks are wanted besides the system information.</param>
/// <param name="TddConfig">The uplink-downlink configuration.</param>
/// <param name="SpecialSubframe">The special subframe's.</param>
internal readonly record struct DecodeHints(int? Rnti, int? TddConfig, int? SpecialSubframe);

/// <summary>What was learnt of a cell.</summary>
/// <param name="Figures">For JSON.</param>
/// <param name="Lines">For people; the first names the cell.</param>
/// <param name="Warning">Something that is wrong with the signal.</param>
internal sealed record CellReport(JsonObject Figures, IReadOnlyList<string> Lines, string? Warning);

/// <summary>A block, in each of the forms that it can be written in.</summary>
/// <param name="Seconds">Its place in the recording.</param>
internal abstract record DecodedBlock(double Seconds)
{
    public abstract string Line { get; }

    public abstract CapturedPacket Packet { get; }

    /// <summary>Writes it as an item of its cell's blocks; nothing, for one that the cell lists elsewhere.</summary>
    public abstract void WriteTo(Utf8JsonWriter json);
}
