using System.Buffers;
using System.Buffers.Binary;
using System.IO.Pipelines;
using SdrStack.Hardware.Files;

namespace SdrStack.Lab.Runs;

/// <summary>Writes a pcap file of UDP datagrams between loopback addresses. Nothing is sent on any network.</summary>
internal sealed class PcapWriter : IDisposable
{
    private const int RecordHeader = 16, IpHeader = 20, UdpHeader = 8;

    private readonly OutputFile _file;
    private readonly PipeWriter _pipe;

    public PcapWriter(string path)
    {
        _file = new(path);
        _pipe = PipeWriter.Create(_file.Stream, new(leaveOpen: true));
        // Big-endian, version 2.4, microseconds, packets of up to 65,535 octets, raw IP.
        _pipe.Write(Convert.FromHexString("A1B2C3D4" + "00020004" + "0000000000000000" + "0000FFFF" + "00000065"));
    }

    /// <param name="seconds">Air time, which the capture shows from the start of 1970.</param>
    /// <param name="datagram">Its port and payload.</param>
    public void Write(double seconds, (int Port, byte[] Payload) datagram)
    {
        int length = IpHeader + UdpHeader + datagram.Payload.Length;
        long microseconds = (long)(Math.Max(0, seconds) * 1e6);
        int sum = 0x4500 + length + 0x4011 + (2 * 0x7F01), checksum = ~((sum & 0xFFFF) + (sum >> 16)) & 0xFFFF;
        ReadOnlySpan<int> words =
        [
            (int)(microseconds / 1_000_000), (int)(microseconds % 1_000_000), length, length,
            0x4500_0000 | length, 0, 0x4011_0000 | checksum, 0x7F00_0001, 0x7F00_0001,
            (datagram.Port << 16) | datagram.Port, (length - IpHeader) << 16,
        ];
        Span<byte> header = _pipe.GetSpan(RecordHeader + IpHeader + UdpHeader);
        for (int k = 0; k < words.Length; k++)
            BinaryPrimitives.WriteInt32BigEndian(header[(4 * k)..], words[k]);
        _pipe.Advance(RecordHeader + IpHeader + UdpHeader);
        _pipe.Write(datagram.Payload);
        if (_pipe.UnflushedBytes > 1 << 16)
            Flush();
    }

    public void Flush()
    {
        _pipe.FlushAsync().AsTask().GetAwaiter().GetResult();
    }

    public void Commit()
    {
        Flush();
        _file.Commit();
    }

    public void Dispose() => _file.Dispose();
}
