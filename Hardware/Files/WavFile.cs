using System.Text;
using System.Text.RegularExpressions;
using SdrStack.Hardware.Settings;
using SdrStack.Radio;
using static System.Buffers.Binary.BinaryPrimitives;

namespace SdrStack.Hardware.Files;

/// <summary>
/// WAV and RF64 with I on the left and Q on the right. Recorders wrap the 32-bit length past 4 GiB, or never go back to
/// write it, so a length is believed only if the file ends there or another chunk follows.
/// </summary>
internal static partial class WavFile
{
    private const int Pcm = 1, Float = 3, Extensible = 0xFFFE, MostChunks = 1000, LargestChunk = 1 << 16;

    // SpectraVue's auxi chunk, which most recorders have taken up, has two 16-byte times and then the frequency.
    private const int AuxiFrequency = 32, AuxiBytes = 164;

    private static readonly (int Tag, int Bits, string Name)[] Formats = [(Pcm, 8, "cu8"), (Pcm, 16, "ci16"), (Pcm, 24, "ci24"), (Pcm, 32, "ci32"), (Float, 32, "cf32"), (Float, 64, "cf64")];

    public static bool Names(string path) => path.EndsWith(".wav", StringComparison.OrdinalIgnoreCase);

    public static bool Begins(ReadOnlySpan<byte> start) => start.Length >= 12 && Id(start) is "RIFF" or "RF64" or "BW64" && Id(start[8..]) == "WAVE";

    public static RecordingInfo Read(FileStream file, string name, RecordingHints hints, List<string> warnings)
    {
        Dictionary<string, byte[]> chunks = [];
        Extent? data = null;
        for (long at = 12, count = 0; count < MostChunks && Chunk(file, at) is (string id, long size); at += size + (size & 1), count++)
        {
            at += 8;
            if (id == "data" && data is null)
                data = new(at, size = DataLength(file, at, size == uint.MaxValue && chunks.GetValueOrDefault("ds64") is { Length: >= 16 } sizes ? ReadInt64LittleEndian(sizes.AsSpan(8)) : size, warnings));
            else if (id is "fmt " or "ds64" or "auxi")
                chunks.TryAdd(id, InputFile.ReadAt(file, at, (int)Math.Min(size, LargestChunk)));
        }

        if (data is null || chunks.GetValueOrDefault("fmt ") is not { Length: >= 16 } format)
            throw new BadInputException($"'{name}' is a damaged WAV file: it has no {(data is null ? "data" : "format")} chunk");
        (int tag, int channels, int bits) = (Word(0) == Extensible && format.Length >= 26 ? Word(24) : Word(0), Word(2), (Word(14) + 7) / 8 * 8);
        if (channels is 0 or > 128 || channels % 2 != 0)
            throw new BadInputException($"'{name}' has {channels} channel{(channels == 1 ? "" : "s")}, but IQ needs two, I and Q; it may be demodulated audio");
        return new(
            name,
            hints.Format ?? SampleFormat.Find(Array.Find(Formats, known => (known.Tag, known.Bits) == (tag, bits)).Name ?? "")
                ?? throw new BadInputException($"'{name}' holds WAV format {tag} with {bits} bits; only plain integers of 8 to 32 bits and floats of 32 or 64 can be read"),
            hints.Rate ?? (ReadUInt32LittleEndian(format.AsSpan(4)) is > 0 and uint rate ? rate : throw new BadInputException($"'{name}' says that its sample rate is 0; give --rate")),
            hints.FrequencyHz ?? Frequency(chunks.GetValueOrDefault("auxi")) ?? RecordingName.Read(name).FrequencyHz)
        { Extents = [data.Value], Channels = channels / 2 };

        int Word(int offset) => ReadUInt16LittleEndian(format.AsSpan(offset));
    }

    public static bool CanHold(SampleFormat format) => !format.IsBigEndian && Formats.Any(known => known.Name == format.Name);

    /// <summary>All that comes before the samples. Its size is fixed, and it is RF64's once 32 bits cannot hold the lengths.</summary>
    public static byte[] Header(RecordingInfo info, long dataBytes)
    {
        const int Size = 12 + 36 + 24 + 8 + AuxiBytes + 8;
        bool large = Size + dataBytes > uint.MaxValue;
        (int tag, int bits, _) = Formats.First(known => known.Name == info.Format.Name);
        using MemoryStream bytes = new();
        using BinaryWriter writer = new(bytes);
        Begin(large ? "RF64" : "RIFF", large ? uint.MaxValue : Size - 8 + dataBytes);
        writer.Write("WAVE"u8);
        Begin(large ? "ds64" : "JUNK", 28);
        foreach (long length in (long[])[Size - 8 + dataBytes, dataBytes, dataBytes / info.Format.Bytes])
            writer.Write(large ? length : 0);
        writer.Write(0);
        Begin("fmt ", 16);
        writer.Write(tag | (2 << 16));
        writer.Write((uint)Math.Round(info.SampleRate));
        writer.Write((uint)(Math.Round(info.SampleRate) * info.Format.Bytes));
        writer.Write(info.Format.Bytes | (bits << 16));
        Begin("auxi", AuxiBytes);
        byte[] auxi = new byte[AuxiBytes];
        WriteUInt32LittleEndian(auxi.AsSpan(AuxiFrequency), info.FrequencyHz is < uint.MaxValue and double hz ? (uint)Math.Round(hz) : 0);
        writer.Write(auxi);
        Begin("data", large ? uint.MaxValue : dataBytes);
        return bytes.ToArray();

        void Begin(string id, long size)
        {
            writer.Write(Encoding.ASCII.GetBytes(id));
            writer.Write((uint)size);
        }
    }

    private static string Id(ReadOnlySpan<byte> bytes) => Encoding.Latin1.GetString(bytes[..4]);

    private static (string Id, long Size)? Chunk(FileStream file, long at) =>
        InputFile.ReadAt(file, at, 8) is { Length: 8 } header && Id(header).All(letter => char.IsAsciiLetterOrDigit(letter) || letter is ' ' or '_')
            ? (Id(header), ReadUInt32LittleEndian(header.AsSpan(4))) : null;

    private static long DataLength(FileStream file, long start, long stated, List<string> warnings)
    {
        long rest = file.Length - start, length = rest;
        if (stated >= 0 && stated <= rest)
        {
            long unwrapped = stated + ((rest - stated) >> 32 << 32), end = start + unwrapped + (unwrapped & 1);
            if (end >= file.Length || (Chunk(file, end) is (_, long size) && size <= file.Length - end - 8))
                length = unwrapped;
        }

        if (length != stated)
        {
            string cause = length > uint.MaxValue && stated <= uint.MaxValue ? "a WAV header cannot count past 4 GiB" : "the file was cut off or its header never finished";
            warnings.Add($"the WAV header gives {stated} bytes of samples, but there are {length}, which were all read: {cause}");
        }

        return length;
    }

    // SDR Console puts XML there instead, in UTF-16.
    private static double? Frequency(byte[]? auxi) => auxi switch
    {
        [(byte)'<', ..] or [0xFF, 0xFE, ..] => Quantity.ParseNumber(XmlFrequency().Match(Encoding.Latin1.GetString(auxi).Replace("\0", "", StringComparison.Ordinal)).Groups[1].Value),
        { Length: >= AuxiFrequency + 4 } => ReadUInt32LittleEndian(auxi.AsSpan(AuxiFrequency)),
        _ => null,
    } is > 0 and double hz ? hz : null;

    [GeneratedRegex("RadioCenterFreq=\"([0-9]{1,12})\"")]
    private static partial Regex XmlFrequency();
}
