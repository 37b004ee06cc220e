namespace SdrStack.Hardware.Files;

/// <summary>A stretch of a file's bytes.</summary>
/// <param name="Offset">Null for samples that were lost, which read as zeros.</param>
/// <param name="Bytes">Its length.</param>
internal readonly record struct Extent(long? Offset, long Bytes);

/// <summary>What is known of samples that were taken at one rate and frequency.</summary>
internal sealed record RecordingInfo(string DataPath, SampleFormat Format, double SampleRate, double? FrequencyHz)
{
    public const double HighestRate = 1e10;

    /// <summary>Where the samples lie in the file, in the order of time.</summary>
    public IReadOnlyList<Extent> Extents { get; init; } = [];

    /// <summary>How many channels' samples are interleaved.</summary>
    public int Channels { get; init; } = 1;

    /// <summary>The bytes from one sample of a channel to its next.</summary>
    public int Stride => Format.Bytes * Channels;
}

/// <summary>What a user says of a recording. Each stands in for what the file says.</summary>
internal readonly record struct RecordingHints(double? Rate = null, SampleFormat? Format = null, double? FrequencyHz = null);
