using System.Buffers;
using System.Runtime.InteropServices;
using SdrStack.Radio;

namespace SdrStack.Hardware.Files;

/// <summary>One part of a <see cref="Recording"/>, of any size, read a little at a time. It gives one of the channels.</summary>
internal sealed class IqReader : ISampleSource, IDisposable
{
    private const int Stretch = 8192;

    private readonly FileStream _file;
    private readonly Extent[] _extents;
    private readonly int _channel;

    // The first sample of each extent, and then the length.
    private readonly long[] _starts;

    public IqReader(FileStream file, RecordingInfo info, int channel = 0)
    {
        (_file, Info, _channel, _extents) = (file, info, channel, [.. info.Extents.Where(extent => extent.Bytes >= info.Stride)]);
        _starts = new long[_extents.Length + 1];
        for (int n = 0; n < _extents.Length; n++)
            _starts[n + 1] = _starts[n] + (_extents[n].Bytes / info.Stride);
    }

    public RecordingInfo Info { get; }

    public double SampleRate => Info.SampleRate;

    public double? FrequencyHz => Info.FrequencyHz;

    public long Length => _starts[^1];

    public bool HasFullScale => Info.Format.IsInteger;

    public ISampleSource? Second => _channel + 1 < Info.Channels ? new IqReader(_file, Info, _channel + 1) : null;

    /// <summary>Opens the first part of a recording, which is most often all of it.</summary>
    public static IqReader Open(string path, double? rate = null, SampleFormat? format = null, double? frequencyHz = null) => Recording.Open(path, new(rate, format, frequencyHz)).Parts[0];

    /// <summary>The same bytes in another format, for as long as this is open.</summary>
    public ISampleSource As(SampleFormat format) => new IqReader(_file, Info with { Format = format });

    public Span<Iq> Read(long position, Span<Iq> samples)
    {
        samples = samples[..(int)Math.Clamp(Length - position, 0, samples.Length)];
        (int size, int stride) = (Info.Format.Bytes, Info.Stride);
        byte[] bytes = ArrayPool<byte>.Shared.Rent(Stretch * stride);
        for (int done = 0, count; done < samples.Length; done += count, position += count)
        {
            int index = Array.BinarySearch(_starts, position);
            index = index < 0 ? ~index - 1 : index;
            count = (int)Math.Min(Math.Min(Stretch, samples.Length - done), _starts[index + 1] - position);
            if (_extents[index].Offset is not long offset)
            {
                samples.Slice(done, count).Clear();
                continue;
            }

            // A format as wide as ours is decoded in place.
            Span<byte> raw = size == stride && size == sizeof(float) * 2 ? MemoryMarshal.AsBytes(samples[done..]) : bytes;
            InputFile.ReadAt(_file, offset + ((position - _starts[index]) * stride), raw[..(count * stride)]);
            for (int n = 0; stride > size && n < count; n++)
                bytes.AsSpan((n * stride) + (_channel * size), size).CopyTo(bytes.AsSpan(n * size));
            Info.Format.Decode(raw[..(count * size)], samples.Slice(done, count));
        }

        ArrayPool<byte>.Shared.Return(bytes);
        return samples;
    }

    /// <summary>Closes the whole recording.</summary>
    public void Dispose() => _file.Dispose();
}
