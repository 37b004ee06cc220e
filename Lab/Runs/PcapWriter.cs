using System.Buffers;
using System.Buffers.Binary;
using System.IO.Pipelines;
using System.Text;
using SdrStack.Hardware.Files;

namespace SdrStack.Lab.Runs;

/// <summary>One packet of a capture, wrapped so that Wireshark dissects it with no set-up. Nothing is sent on any network.</summary>
internal readonly record struct CapturedPacket(int LinkType, byte[] Bytes)
{
    public const int RawIp = 101, ExportedPdu = 252;

    /// <summary>A datagram between loopback addresses.</summary>
    public static CapturedPacket Udp(int port, ReadOnlySpan<byte> payload)
    {
        int length = 28 + payload.Length, sum = 0x4500 + length + 0x4011 + (2 * 0x7F01), checksum = ~((sum & 0xFFFF) + (sum >> 16)) & 0xFFFF;
        return new(RawIp, [.. Words(0x4500_0000 | length, 0, 0x4011_0000 | checksum, 0x7F00_0001, 0x7F00_0001, (port << 16) | port, (length - 20) << 16), .. payload]);
    }

    /// <summary>A payload with the name of its dissector.</summary>
    public static CapturedPacket Exported(string dissector, ReadOnlySpan<byte> payload)
    {
        byte[] name = Encoding.ASCII.GetBytes(dissector.PadRight((dissector.Length + 3) / 4 * 4, '\0'));
        return new(ExportedPdu, [.. Words((12 << 16) | name.Length), .. name, .. Words(0), .. payload]);
    }

    /// <summary>In network order.</summary>
    public static byte[] Words(params ReadOnlySpan<int> words)
    {
        byte[] bytes = new byte[4 * words.Length];
        for (int k = 0; k < words.Length; k++)
            BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan(4 * k), words[k]);
        return bytes;
    }
}

/// <summary>Writes a pcap file, whose link type is that of its first packet.</summary>
internal sealed class PcapWriter : IDisposable
{
    private readonly OutputFile _file;
    private readonly PipeWriter _pipe;
    private bool _started;

    public PcapWriter(string path)
    {
        _file = new(path);
        _pipe = PipeWriter.Create(_file.Stream, new(leaveOpen: true));
    }

    /// <param name="seconds">Air time, which the capture shows from the start of 1970.</param>
    /// <param name="packet">What to write.</param>
    public void Write(double seconds, CapturedPacket packet)
    {
        long microseconds = (long)(Math.Max(0, seconds) * 1e6);
        Start(packet.LinkType);
        _pipe.Write(CapturedPacket.Words((int)(microseconds / 1_000_000), (int)(microseconds % 1_000_000), packet.Bytes.Length, packet.Bytes.Length));
        _pipe.Write(packet.Bytes);
        if (_pipe.UnflushedBytes > 1 << 16)
            Flush();
    }

    public void Commit()
    {
        Start(CapturedPacket.RawIp);
        Flush();
        _file.Commit();
    }

    /// <summary>After a write has failed, keeps the packets that reached the disk whole.</summary>
    public void CommitPart()
    {
        _file.Shorten(file =>
        {
            Span<byte> header = stackalloc byte[16];
            long end = Math.Min(24, file.Length);
            for (file.Position = end; file.ReadAtLeast(header, 16, throwOnEndOfStream: false) == 16; file.Position = end)
            {
                long next = end + 16 + BinaryPrimitives.ReadInt32BigEndian(header[8..]);
                if (next > file.Length)
                    break;
                end = next;
            }

            return end;
        });
        if (!_file.IsDirect && _file.Stream.Length >= 24)
            _file.Commit();
    }

    public void Dispose() => _file.Dispose();

    // Version 2.4, microseconds, packets of up to 65,535 octets.
    private void Start(int linkType)
    {
        if (!_started)
            _pipe.Write(CapturedPacket.Words(unchecked((int)0xA1B2C3D4), 0x0002_0004, 0, 0, 0xFFFF, linkType));
        _started = true;
    }

    private void Flush() => _file.Guard(() => _pipe.FlushAsync().AsTask().GetAwaiter().GetResult());
}
