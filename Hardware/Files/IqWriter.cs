using SdrStack.Radio;

namespace SdrStack.Hardware.Files;

/// <summary>Writes a recording: SigMF, or raw if the extension names a format. Nothing is replaced before <see cref="Commit"/>.</summary>
internal sealed class IqWriter : IDisposable
{
    private const int Stretch = 8192;

    private readonly OutputFile _data;
    private readonly OutputFile? _meta;
    private readonly SampleFormat _format;
    private readonly Iq[] _samples = new Iq[Stretch];
    private readonly byte[] _bytes;

    /// <param name="path">A raw file, either file of a SigMF recording, or their stem.</param>
    /// <param name="format">The format, where the extension does not say; cf32 by default.</param>
    public IqWriter(string path, SampleFormat? format = null)
    {
        SampleFormat? raw = SampleFormat.Find(System.IO.Path.GetExtension(path));
        if (raw is not null && format is not null && raw.Datatype != format.Datatype)
            throw new BadInputException($"'{path}' is named as {raw.Name}, but --format says {format.Name}");
        _format = raw ?? format ?? SampleFormat.Raw[0];
        _bytes = new byte[Stretch * _format.Bytes];
        _data = new(raw is null ? SigMf.Paths(path).Data : path);
        try
        {
            _meta = raw is null ? new(SigMf.Paths(path).Meta) : null;
        }
        catch (BadInputException)
        {
            _data.Dispose();
            throw;
        }
    }

    /// <summary>The file to give to a reader.</summary>
    public string Path => (_meta ?? _data).Path;

    public long Length { get; private set; }

    public List<Annotation> Annotations { get; } = [];

    public void Write(ReadOnlySpan<Iq> samples)
    {
        for (int done = 0; done < samples.Length; done += Stretch)
        {
            Span<Iq> part = _samples.AsSpan(0, Math.Min(Stretch, samples.Length - done));
            Span<byte> bytes = _bytes.AsSpan(0, part.Length * _format.Bytes);
            samples.Slice(done, part.Length).CopyTo(part);
            _format.Encode(part, bytes);
            _data.Stream.Write(bytes);
        }

        Length += samples.Length;
    }

    public void Commit(double sampleRate, double? frequencyHz, string description)
    {
        if (_meta is not null)
            SigMf.Write(_meta.Stream, new(_data.Path, _format, sampleRate, frequencyHz), description, Annotations);
        _data.Commit();
        _meta?.Commit();
    }

    public void Dispose()
    {
        _meta?.Dispose();
        _data.Dispose();
    }
}
