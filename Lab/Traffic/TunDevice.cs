using System.Buffers.Binary;
using System.Net;
using System.Runtime.InteropServices;
using System.Text;
using SdrStack.Radio;

namespace SdrStack.Lab.Traffic;

/// <summary>A Linux TUN interface, which lasts until it is disposed. No call waits.</summary>
internal sealed partial class TunDevice : IDisposable
{
    private const int NameOctets = 16, RequestOctets = 40;
    private const int ReadWriteWithoutWaiting = 0x2 | 0x800 | 0x80000, Internet = 2, Datagrams = 2 | 0x80000;
    private const int NotPermitted = 1, NoSuchFile = 2, Interrupted = 4, WouldWait = 11, Denied = 13, Busy = 16, Invalid = 22;
    private const uint Create = 0x400454CA, GetFlags = 0x8913, SetFlags = 0x8914, SetAddress = 0x8916, SetMask = 0x891C;
    private const short PlainPackets = 0x0001 | 0x1000, Up = 1;

    private readonly int _file;

    /// <param name="name">One that was made beforehand with 'ip tuntap add' is used as it is, and then needs no privilege.</param>
    /// <param name="address">Its IPv4 address and prefix length, if it is to be given one.</param>
    public TunDevice(string name, (IPAddress Address, int Prefix)? address)
    {
        Name = name;
        if (!OperatingSystem.IsLinux())
            throw new BadInputException("--tun works only on Linux");
        if (name.Length is 0 or >= NameOctets || !name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_' or '.'))
            throw new BadInputException($"--tun {name}: an interface's name is 1 to {NameOctets - 1} letters, digits, dots, hyphens or underscores");
        _file = Check(Open("/dev/net/tun", ReadWriteWithoutWaiting), "open /dev/net/tun");
        int socket = -1;
        try
        {
            byte[] flags = Request(BitConverter.GetBytes(PlainPackets));
            Check(Control(_file, Create, flags), "make the interface");
            socket = Check(Socket(Internet, Datagrams, 0), "set the interface up");
            if (address is (IPAddress own, int prefix))
            {
                byte[] mask = new byte[4];
                BinaryPrimitives.WriteUInt32BigEndian(mask, uint.MaxValue << (32 - prefix));
                Check(Control(socket, SetAddress, AddressRequest(own.GetAddressBytes())), $"give it the address {own}");
                Check(Control(socket, SetMask, AddressRequest(mask)), $"give it the prefix length {prefix}");
            }

            Check(Control(socket, GetFlags, flags), "set the interface up");
            if (BitConverter.ToInt16(flags, NameOctets) is short old && (old & Up) == 0)
                Check(Control(socket, SetFlags, Request(BitConverter.GetBytes((short)(old | Up)))), "set the interface up");
        }
        catch (BadInputException)
        {
            Dispose();
            throw;
        }
        finally
        {
            _ = socket < 0 ? 0 : Close(socket);
        }
    }

    public string Name { get; }

    /// <returns>The next packet that the kernel has sent; empty if there is none.</returns>
    public Span<byte> Read(Span<byte> room) =>
        Read(_file, room, room.Length) is var count && count >= 0 ? room[..(int)count]
        : Marshal.GetLastPInvokeError() is WouldWait or Interrupted ? []
        : throw new BadInputException($"the interface {Name} can no longer be read; was it deleted?");

    /// <returns>Whether the kernel took it. It refuses what is no IP packet, and everything while the interface is down.</returns>
    public bool Write(ReadOnlySpan<byte> packet) => Write(_file, packet, packet.Length) == packet.Length;

    public void Dispose() => _ = Close(_file);

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "socket", SetLastError = true)]
    private static partial int Socket(int family, int kind, int protocol);

    [LibraryImport("libc", EntryPoint = "ioctl", SetLastError = true)]
    private static partial int Control(int file, nuint command, Span<byte> request);

    [LibraryImport("libc", EntryPoint = "read", SetLastError = true)]
    private static partial nint Read(int file, Span<byte> room, nint length);

    [LibraryImport("libc", EntryPoint = "write")]
    private static partial nint Write(int file, ReadOnlySpan<byte> bytes, nint length);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int file);

    // struct ifreq: the name, and then what the command is about.
    private byte[] Request(byte[] value)
    {
        byte[] request = new byte[RequestOctets];
        Encoding.ASCII.GetBytes(Name, request);
        value.CopyTo(request, NameOctets);
        return request;
    }

    private byte[] AddressRequest(byte[] address) => Request([.. BitConverter.GetBytes((short)Internet), 0, 0, .. address]);

    private int Check(int result, string action) => result >= 0 ? result : throw new BadInputException($"--tun {Name}: cannot {action}: " + Marshal.GetLastPInvokeError() switch
    {
        NotPermitted or Denied => "permission is denied. Run as root or under 'unshare --map-root-user --net', or set the interface up beforehand and give --tun-address none",
        NoSuchFile => "it does not exist. Load the tun module, or give the container that device",
        Busy => "another program is using that name",
        Invalid when action.StartsWith("make", StringComparison.Ordinal) => "an interface of another kind has that name",
        int error => Marshal.GetPInvokeErrorMessage(error),
    });
}
