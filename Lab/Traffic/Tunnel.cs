using System.Buffers.Binary;
using System.Net;
using NLog;

namespace SdrStack.Lab.Traffic;

/// <summary>An interface to make.</summary>
/// <param name="Name">What to call it.</param>
/// <param name="Address">Its own and the prefix length, if it is to be given one.</param>
internal sealed record TunOptions(string Name, (IPAddress Address, int Prefix)? Address);

/// <summary>What an interface has carried, in packets.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Sent">Queued for the air.</param>
/// <param name="Received">Given to the kernel.</param>
/// <param name="Dropped">Because the link was too far behind, or the kernel refused them.</param>
internal sealed record TunReport(string Name, long Sent, long Received, long Dropped);

/// <summary>Joins a TUN interface to a station's links, off the sample path. Like a switch, it learns which handset has which address, and asks them all until it knows.</summary>
internal sealed class Tunnel : IDisposable
{
    private const int MostAddresses = 4096, MostAtOnce = 1024;

    private static readonly Logger Log = LogManager.GetCurrentClassLogger();

    private readonly TunDevice _device;
    private readonly List<PacketLane> _lanes = [];
    private readonly Dictionary<UInt128, PacketLane> _owners = [];
    private readonly byte[] _packet = new byte[PacketLane.LargestPacket];
    private long _sent, _received, _dropped;

    public Tunnel(TunOptions options)
    {
        _device = new(options.Name, options.Address);
        Log.Info($"the interface {options.Name} is up{(options.Address is (IPAddress address, int prefix) ? $" at {address}/{prefix}" : "")}");
    }

    public TunReport Report => new(_device.Name, _sent, _received, _dropped);

    /// <summary>The queues of one more link.</summary>
    public PacketLane AddLane()
    {
        _lanes.Add(new());
        return _lanes[^1];
    }

    /// <param name="seconds">The air time.</param>
    public void Pump(double seconds)
    {
        foreach (PacketLane lane in _lanes)
        {
            while (lane.Receive() is [_, ..] packet)
                Deliver(lane, packet);
        }

        // A flood must not keep this thread from the rest of the run.
        for (int count = 0; count < MostAtOnce && _device.Read(_packet) is [_, ..] packet; count++)
        {
            PacketLane? owner = Address(packet, source: false) is UInt128 address ? _owners.GetValueOrDefault(address) : null;
            bool queued = false;
            foreach (PacketLane lane in _lanes)
                queued |= (owner ?? lane) == lane && lane.TrySend(packet, seconds);
            (queued ? ref _sent : ref _dropped)++;
        }
    }

    public void Dispose() => _device.Dispose();

    private static UInt128? Address(ReadOnlySpan<byte> packet, bool source) => (packet[0] >> 4, packet.Length) switch
    {
        (4, >= 20) => BinaryPrimitives.ReadUInt32BigEndian(packet[(source ? 12 : 16)..]),
        (6, >= 40) => BinaryPrimitives.ReadUInt128BigEndian(packet[(source ? 8 : 24)..]),
        _ => null,
    };

    private void Deliver(PacketLane lane, ReadOnlySpan<byte> packet)
    {
        if (_owners.Count == MostAddresses)
            _owners.Clear();
        if (Address(packet, source: true) is UInt128 address)
            _owners[address] = lane;
        (_device.Write(packet) ? ref _received : ref _dropped)++;
    }
}
