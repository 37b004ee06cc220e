using System.Runtime.InteropServices;
using SdrStack.Radio;
using static SdrStack.Hardware.Soapy.Native;

namespace SdrStack.Hardware.Soapy;

internal readonly record struct StreamResult(int NumSamples, StreamFlags Flags, long TimeNs);

/// <summary>A CF32 stream of one or two channels, for one thread at a time. Reads and writes allocate nothing.</summary>
internal sealed unsafe class SoapyStream : IDisposable
{
    private readonly Device _device;
    private nint _handle;

    public SoapyStream(Device device, Direction direction, uint[] channels, Kwargs args)
    {
        _device = device;
        nuint[] numbers = [.. channels.Select(channel => (nuint)channel)];
        _handle = Owned.Lend(args, native => Device.Check(SoapySDRDevice_setupStream(device.Handle, direction, "CF32", numbers, (nuint)numbers.Length, native), "SetupStream"));
        MTU = _handle != 0 ? (int)SoapySDRDevice_getStreamMTU(device.Handle, _handle) : throw new RadioFaultException($"the driver has no {direction} stream");
    }

    public int MTU { get; }

    public bool Active { get; private set; }

    public void Activate()
    {
        ErrorCode code = Device.Check(SoapySDRDevice_activateStream(_device.Handle, _handle, StreamFlags.None, 0, 0));
        Active = code == ErrorCode.None ? true : throw new RadioFaultException($"the driver could not start a stream: {code}");
    }

    public void Deactivate()
    {
        if (Active)
            _ = SoapySDRDevice_deactivateStream(_device.Handle, _handle, StreamFlags.None, 0);
        Active = false;
    }

    /// <summary>The second buffer is as long as the first, or empty on a stream of one channel.</summary>
    public ErrorCode Read(Span<Iq> first, Span<Iq> second, int timeoutUs, out StreamResult result)
    {
        (StreamFlags flags, long timeNs) = (StreamFlags.None, 0);
        fixed (Iq* a = first, b = second)
        {
            void** buffers = stackalloc void*[] { a, b };
            int count = Device.Check(SoapySDRDevice_readStream(_device.Handle, _handle, buffers, (nuint)first.Length, ref flags, ref timeNs, new CLong(timeoutUs)));
            result = new(Math.Max(count, 0), flags, timeNs);
            return (ErrorCode)Math.Min(count, 0);
        }
    }

    public ErrorCode Write(ReadOnlySpan<Iq> first, ReadOnlySpan<Iq> second, StreamFlags flags, long timeNs, int timeoutUs, out StreamResult result)
    {
        fixed (Iq* a = first, b = second)
        {
            void** buffers = stackalloc void*[] { a, b };
            int count = Device.Check(SoapySDRDevice_writeStream(_device.Handle, _handle, buffers, (nuint)first.Length, ref flags, timeNs, new CLong(timeoutUs)));
            result = new(Math.Max(count, 0), flags, timeNs);
            return (ErrorCode)Math.Min(count, 0);
        }
    }

    /// <summary>The next event, without waiting; <see cref="ErrorCode.Timeout"/> if there is none.</summary>
    public ErrorCode ReadStatus()
    {
        (nuint channels, StreamFlags flags, long timeNs) = (0, StreamFlags.None, 0);
        return Device.Check(SoapySDRDevice_readStreamStatus(_device.Handle, _handle, ref channels, ref flags, ref timeNs, new CLong(0)));
    }

    public void Dispose()
    {
        Deactivate();
        if (_handle != 0)
            _ = SoapySDRDevice_closeStream(_device.Handle, _handle);
        _handle = 0;
    }
}
