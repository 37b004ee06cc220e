using SdrStack.Radio;

namespace SdrStack.Hardware.Files;

/// <summary>A SigMF or raw recording of any size, read a little at a time. Of several channels, the first is read.</summary>
internal sealed class IqReader : ISampleSource, IDisposable
{
    private const int Stretch = 8192;

    private readonly FileStream _file;
    private readonly byte[] _bytes;
    private readonly int _stride;

    public IqReader(RecordingInfo info)
    {
        (Info, _stride, _file) = (info, info.Format.Bytes * info.Channels, InputFile.Open(info.DataPath, "recording"));
        _bytes = new byte[Stretch * _stride];
        (Length, SpareBytes) = _file.CanSeek ? Math.DivRem(Math.Max(0, _file.Length - info.OtherBytes.Header - info.OtherBytes.Trailer), _stride) : default;
        if (Length > 0)
            return;
        string problem = _file.CanSeek ? "is empty" : "is a pipe; save it to a file first, since it is read more than once";
        _file.Dispose();
        throw new BadInputException($"the recording '{info.DataPath}' {problem}");
    }

    public RecordingInfo Info { get; }

    public double SampleRate => Info.SampleRate;

    public double? FrequencyHz => Info.FrequencyHz;

    public long Length { get; }

    public bool HasFullScale => Info.Format.IsInteger;

    /// <summary>The bytes of a last sample that was cut off.</summary>
    public long SpareBytes { get; }

    /// <summary>Opens a recording. A raw file needs a rate, and a format unless its extension names one.</summary>
    public static IqReader Open(string path, double? rate = null, SampleFormat? format = null, double? frequencyHz = null)
    {
        bool described = File.Exists(SigMf.Paths(path).Meta);
        if (!described || (!SigMf.Names(path) && File.Exists(path)))
            InputFile.Open(path, "recording").Dispose();
        if (SigMf.Names(path) ? described || rate is null || format is null : !File.Exists(path))
        {
            RecordingInfo info = SigMf.Read(path, rate, format);
            return new(info with { FrequencyHz = frequencyHz ?? info.FrequencyHz });
        }

        format ??= SampleFormat.Find(Path.GetExtension(path))
            ?? throw new BadInputException($"'{path}' is a raw file whose extension names no format; give --format {string.Join(", ", SampleFormat.Raw.Select(raw => raw.Name))}");
        return new(new(path, format, rate ?? throw new BadInputException($"'{path}' is a raw file, which does not say its sample rate; give --rate, such as --rate 2M"), frequencyHz));
    }

    public Span<Iq> Read(long position, Span<Iq> samples)
    {
        samples = samples[..(int)Math.Clamp(Length - position, 0, samples.Length)];
        for (int done = 0; done < samples.Length; done += Stretch)
        {
            int count = Math.Min(Stretch, samples.Length - done), size = Info.Format.Bytes;
            _file.Position = Info.OtherBytes.Header + ((position + done) * _stride);
            _file.ReadExactly(_bytes, 0, count * _stride);
            for (int n = 1; _stride > size && n < count; n++)
                _bytes.AsSpan(n * _stride, size).CopyTo(_bytes.AsSpan(n * size));
            Info.Format.Decode(_bytes.AsSpan(0, count * size), samples.Slice(done, count));
        }

        return samples;
    }

    public void Dispose() => _file.Dispose();
}
