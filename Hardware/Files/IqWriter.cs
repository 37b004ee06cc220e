using SdrStack.Radio;

namespace SdrStack.Hardware.Files;

/// <summary>Writes a recording: a SigMF pair, or the archive, WAV or raw file that the extension names. Nothing is replaced before <see cref="Commit"/>.</summary>
internal sealed class IqWriter : IDisposable
{
    private const int Stretch = 8192;

    private readonly OutputFile _data;
    private readonly OutputFile? _meta;

    // An archive's samples wait here, since their length comes before them.
    private readonly FileStream? _unpacked;
    private readonly SampleFormat _format;
    private readonly Iq[] _samples = new Iq[Stretch];
    private readonly byte[] _bytes;
    private readonly bool _isWav;

    /// <param name="path">A file, either file of a SigMF recording, or their stem.</param>
    /// <param name="format">The format, where the extension does not say; by default ci16 in WAV and cf32 elsewhere.</param>
    public IqWriter(string path, SampleFormat? format = null)
    {
        SampleFormat? raw = SampleFormat.Find(System.IO.Path.GetExtension(path));
        if (raw is not null && format is not null && raw.Datatype != format.Datatype)
            throw new BadInputException($"'{path}' is named as {raw.Name}, but --format says {format.Name}");
        _isWav = WavFile.Names(path);
        _format = raw ?? format ?? SampleFormat.Raw[_isWav ? 1 : 0];
        if (_isWav ? !WavFile.CanHold(_format) : raw is null && _format.Name == "ci24")
            throw new BadInputException($"'{path}' cannot hold {_format.Datatype} samples; use --format cf32, ci16 or cu8");
        _bytes = new byte[Stretch * _format.Bytes];
        bool isPair = raw is null && !_isWav && !SigMf.IsArchive(path);
        _data = new(isPair ? SigMf.Paths(path).Data : path);
        try
        {
            _meta = isPair ? new(SigMf.Paths(path).Meta) : null;
            _unpacked = SigMf.IsArchive(path) ? ScratchFile.Create(_data.IsDirect ? null : System.IO.Path.GetDirectoryName(path)) : null;
            if (_isWav)
                _data.Write(_data.Stream.CanSeek ? WavFile.Header(new(path, _format, 0, null), 0) : throw new BadInputException($"'{path}' is a pipe, and a WAV header is written last; use a raw format"));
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

    /// <summary>Whether a name ends in an extension that picks a format.</summary>
    public static bool KnowsExtension(string path) => SigMf.Names(path) || WavFile.Names(path) || SampleFormat.Find(System.IO.Path.GetExtension(path)) is not null;

    /// <summary>Refuses, before any work, a length that the disk cannot hold.</summary>
    public void RequireRoom(long samples)
    {
        double bytes = (double)samples * _format.Bytes * (_unpacked is null ? 1 : 2);
        if (!_data.IsDirect && new DriveInfo(System.IO.Path.GetDirectoryName(_data.Stream.Name)!).AvailableFreeSpace is long free && bytes > free)
            throw new BadInputException($"'{Path}' would take {bytes / 1e9:0.###} GB, and its disk has {free / 1e9:0.###} GB free");
    }

    public void Write(ReadOnlySpan<Iq> samples)
    {
        for (int done = 0; done < samples.Length; done += Stretch)
        {
            Span<Iq> part = _samples.AsSpan(0, Math.Min(Stretch, samples.Length - done));
            int count = part.Length * _format.Bytes;
            samples.Slice(done, part.Length).CopyTo(part);
            _format.Encode(part, _bytes.AsSpan(0, count));
            try
            {
                (_unpacked ?? _data.Stream).Write(_bytes, 0, count);
            }
            catch (IOException error)
            {
                throw _data.Failure(error);
            }
        }

        Length += samples.Length;
    }

    /// <summary>On a full disk, gives up the last samples to make room for the metadata. An archive needs as much room again, and is beyond help.</summary>
    public void Shorten()
    {
        const int Room = 1 << 18;
        long header = _isWav ? WavFile.Header(new(Path, _format, 0, null), 0).Length : 0;
        _meta?.Shorten(_ => 0);
        if (_unpacked is null)
            _data.Shorten(file => header + (_format.Bytes * (Length = Math.Clamp((file.Length - header - Math.Min(Room, file.Length / 2)) / _format.Bytes, 0, Length))));
    }

    public void Commit(double sampleRate, double? frequencyHz, string description)
    {
        RecordingInfo info = new(_data.Path, _format, sampleRate, frequencyHz);
        using MemoryStream metadata = new();
        SigMf.Write(metadata, info, description, Annotations.Where(note => note.Start < Length).Select(note => note with { Count = Math.Min(note.Count, Length - note.Start) }));
        _meta?.Write(metadata.ToArray());
        _meta?.Guard(_meta.Stream.Flush);
        if (_unpacked is not null)
            _data.Guard(() => SigMfArchive.Write(_data.Stream, System.IO.Path.GetFileNameWithoutExtension(Path), metadata, _unpacked));
        if (_isWav)
        {
            _data.Guard(() => _data.Stream.Position = 0);
            _data.Write(WavFile.Header(info, Length * _format.Bytes));
        }

        _data.Commit();
        _meta?.Commit();
    }

    public void Dispose()
    {
        _unpacked?.Dispose();
        _meta?.Dispose();
        _data.Dispose();
    }
}
