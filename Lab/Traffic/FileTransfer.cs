using System.Buffers;
using System.IO.Pipelines;
using System.Security.Cryptography;
using NLog;
using SdrStack.Hardware.Files;

namespace SdrStack.Lab.Traffic;

/// <summary>Moves a user's files to and from a station's queues, through pipes, off the sample path and with back-pressure.</summary>
internal sealed class FileTransfer : IDisposable
{
    private static readonly Logger Log = LogManager.GetCurrentClassLogger();

    private readonly FileStream? _input;
    private readonly OutputFile? _output;
    private readonly PipeReader? _reader;
    private readonly PipeWriter _writer;
    private readonly IncrementalHash _sent = IncrementalHash.CreateHash(HashAlgorithmName.SHA256), _received = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private Task<ReadResult>? _reading;
    private Task _writing = Task.CompletedTask;

    /// <param name="send">The file to send; with none, an empty stream is sent.</param>
    /// <param name="receive">Where to put what arrives; with none, it is dropped.</param>
    public FileTransfer(string? send, string? receive)
    {
        _input = send is null ? null : InputFile.Open(send, "file to send");
        _output = receive is null ? null : new(receive);
        _reader = _input is null ? null : PipeReader.Create(_input, new(bufferSize: 1 << 16, leaveOpen: true));
        _writer = PipeWriter.Create(_output?.Stream ?? Stream.Null, new(leaveOpen: true));
        if (_reader is null)
            Outgoing.Complete();
    }

    public ByteQueue Outgoing { get; } = new();

    public ByteQueue Incoming { get; } = new();

    public bool Sends => _input is not null;

    public bool Receives => _output is not null;

    /// <summary>Whether what has arrived is exactly what was sent.</summary>
    public bool IsEchoed => _sent.GetCurrentHash().AsSpan().SequenceEqual(_received.GetCurrentHash());

    /// <param name="wait">Waits for the files, so that a run in virtual time does not depend on their speed.</param>
    public void Pump(bool wait)
    {
        while (_reader is not null && !Outgoing.IsComplete && Outgoing.Room > 0 && ((_reading ??= _reader.ReadAsync().AsTask()).IsCompleted || wait))
        {
            ReadResult result = _reading.GetAwaiter().GetResult();
            ReadOnlySequence<byte> taken = result.Buffer.Slice(0, Math.Min(result.Buffer.Length, Outgoing.Room));
            foreach (ReadOnlyMemory<byte> part in taken)
            {
                Outgoing.Write(0, part.Span, false);
                _sent.AppendData(part.Span);
            }

            if (result.IsCompleted && taken.Length == result.Buffer.Length)
                Outgoing.Complete();
            _reader.AdvanceTo(taken.End);
            _reading = null;
        }

        if (!wait && !_writing.IsCompleted)
            return;
        AwaitWriting();
        if (Incoming.Available is not (> 0 and int count))
            return;
        Span<byte> bytes = _writer.GetSpan(count)[..count];
        Incoming.Read(bytes);
        _received.AppendData(bytes);
        _writer.Advance(count);
        _writing = _writer.FlushAsync().AsTask();
    }

    /// <summary>Puts a whole file in place. Part of one is kept beside it, under another name.</summary>
    public void Finish(bool whole)
    {
        Outgoing.Complete();
        Pump(wait: true);
        AwaitWriting();
        if (whole)
            _output?.Commit();
        else
            KeepPart();
    }

    /// <summary>Keeps what has reached the disk, even if a write has failed.</summary>
    public void KeepPart()
    {
        _output?.Shorten(file => file.Length);
        if (_output?.KeepAsPartial() is string name)
            Log.Warn($"what did arrive is in '{name}'");
    }

    public void Dispose()
    {
        _input?.Dispose();
        _output?.Dispose();
        _sent.Dispose();
        _received.Dispose();
    }

    private void AwaitWriting()
    {
        if (!_writing.IsCompletedSuccessfully)
            _output!.Guard(_writing.GetAwaiter().GetResult);
    }
}
