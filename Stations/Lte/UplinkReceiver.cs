using System.Numerics;
using System.Runtime.InteropServices;
using SdrStack.Air.Lte.Uplink;
using SdrStack.Mac.Lte;
using SdrStack.PhyRx.Lte.Uplink;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Lte;

/// <summary>A base station's receiver.</summary>
internal sealed class UplinkReceiver : IUplinkReader
{
    // How often silence is taken for an answer; TS 36.104 allows 1%. A report is only worth having if it is surer.
    private const double FalseAnswers = 0.005, FalseReports = 0.001;

    private readonly UplinkGrid _grid;
    private readonly PucchReceiver _control;
    private readonly SoftBuffers _buffers;
    private readonly LteEvents? _events;
    private readonly (int Preamble, double LateSeconds)[] _found = new (int, double)[16];
    private PuschReceiver? _shared;
    private PrachDetector? _preambles;
    private (SampleHistory History, long Start)? _heard;

    /// <param name="grid">Where its subframes are received.</param>
    /// <param name="processes">How many soft buffers it keeps. With any, all else is made ready now too.</param>
    /// <param name="events">Told of each block.</param>
    public UplinkReceiver(UplinkGrid grid, int processes = 0, LteEvents? events = null)
    {
        (_grid, _control, _events, _buffers) = (grid, new(grid), events, new(grid.Cell, processes));
        if (processes > 0)
            (_shared, _preambles) = (new(grid, prepare: true), new(new(grid.Cell, grid.Common)));
    }

    /// <summary>Takes one antenna's subframe.</summary>
    public void Receive(SampleHistory history, long start, int subframe, int antenna = 0)
    {
        _grid.Receive(history, start, subframe, antenna);
        _heard = (history, start);
    }

    public ReadOnlySpan<(int Preamble, double LateSeconds)> ReadPreambles() =>
        _heard is (SampleHistory history, long start) ? (_preambles ??= new(new(_grid.Cell, _grid.Common))).Detect(history.Slice(start, _grid.Cell.SubframeSamples), _found) : [];

    public (int Point, float Score)? ReadFormat1(int resource, ReadOnlySpan<Vector2> points, int rivals) =>
        _control.ReadFormat1(resource, MemoryMarshal.Cast<Vector2, Iq>(points), FalseAnswers / rivals);

    public (int Report, int Point, float Score)? ReadFormat2(int resource, int rnti, int bits, ReadOnlySpan<Vector2> points) =>
        _control.ReadFormat2(resource, rnti, bits, MemoryMarshal.Cast<Vector2, Iq>(points), FalseReports);

    public PuschResult? ReadPusch(Grant grant, int rnti, Uci expected, Span<byte> octets, SoftBuffer? buffer)
    {
        PuschResult? result = (_shared ??= new(_grid)).Read(grant, rnti, expected, octets, _buffers.Take(buffer));
        if (result is { Passed: true, Snr: float snr })
            _events?.Publish(EventKind.BlockReceived, rnti, octets, (float)Decibels.FromPower(snr), LteEvents.PlaceOf(grant));
        return result;
    }
}
