using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;

namespace SdrStack.Stations.Lte;

/// <summary>What an LTE cell sends.</summary>
/// <param name="Cell">Its layout.</param>
/// <param name="Identity">Its SIB1.</param>
/// <param name="Rnti">Whose blocks fill the PDSCH.</param>
/// <param name="Mcs">Their scheme, which is lowered in any subframe that is too small for it.</param>
/// <param name="Masks">The PBCH's antenna masks.</param>
internal sealed record LteSettings(LteCell Cell, Sib1 Identity, int Rnti, int Mcs, MaskSet Masks);

/// <summary>
/// An LTE cell's downlink, which hears nothing: its broadcasts, and padding for one RNTI on all other resources. The
/// ports are added up at different phases, as one antenna would receive them.
/// </summary>
internal sealed class LteDownlink : IStation
{
    private const double HighestCodeRate = 0.9;
    private const byte PaddingHeader = 0x1F;

    private readonly LteSettings _settings;
    private readonly EventRing _events;
    private readonly Prng _random;
    private readonly SubframeBuilder _builder;
    private readonly Timeline _timeline;
    private readonly Iq[] _port;
    private readonly int[] _elements;
    private readonly byte[] _block = new byte[TransportSizes.Of(TransportSizes.LargestIndex, 100) / 8];
    private long _subframes;

    public LteDownlink(LteSettings settings, EventRing events, Prng random)
    {
        (_settings, _events, _random, _builder) = (settings, events, random, new(settings.Cell));
        (_timeline, _port, _elements) = (new(ISampleProcessor.LargestStep + Cell.SubframeSamples, 0), new Iq[Cell.SubframeSamples], new int[Cell.Symbols * Cell.Subcarriers]);
    }

    /// <summary>Its frame 0 starts with the first sample that it sends.</summary>
    public int Lead => Cell.SubframeSamples;

    private LteCell Cell => _settings.Cell;

    public bool IsFinished(int handset) => false;

    public LinkStatus Status(int handset) => new("has no receiver", new Dictionary<string, double>());

    public void Step(ReadOnlySpan<Iq> received, Span<Iq> sent)
    {
        for (; _subframes * Cell.SubframeSamples < _timeline.Time + sent.Length; _subframes++)
        {
            Build((int)(_subframes / LteCell.Subframes % 1024), (int)(_subframes % LteCell.Subframes));
            for (int port = 0; port < Cell.Ports; port++)
            {
                _builder.Modulate(port, _port);
                Mixer.Mix(_port, _port, 0.17 * port, 0, 1 / MathF.Sqrt(Cell.Ports));
                _timeline.Add(_subframes * Cell.SubframeSamples, _port);
            }
        }

        _timeline.Take(sent);
    }

    private void Build(int frame, int subframe)
    {
        // A narrow cell needs three or four symbols for a common assignment, but a special subframe allows only two.
        bool special = Cell.Tdd?.IsSpecial(subframe) == true;
        _builder.Begin(subframe, Cell.ResourceBlocks > 10 ? 2 : special ? 1 : Cell.Ports == 4 ? 3 : 2);
        if (subframe == 0)
        {
            int word = Mib.Of(Cell, frame).Word;
            _builder.AddPbch(frame, _settings.Masks);
            Publish(frame, subframe, 0, [(byte)(word >> 16), (byte)(word >> 8), (byte)word]);
        }

        if (subframe == 5 && (frame % 2 == 0 || frame % Sib1.Sib2Frames == 1))
            AddSystemInformation(frame);
        else if (Cell.DownlinkSymbols(subframe) > 3)
            AddPadding(frame, subframe);
    }

    private void AddSystemInformation(int frame)
    {
        int bits = frame % 2 == 0 ? _settings.Identity.Write(_block) : Sib2.Write(Cell, _block), mcs = 0;
        while (TransportSizes.Of(mcs, 3) < bits)
            mcs++;
        Add(frame, 5, Assignment.SystemInformation, LteCell.Bandwidths[0], mcs, frame % 2 == 0 ? ((ReadOnlySpan<int>)[0, 2, 3, 1])[frame / 2 % 4] : 0);
    }

    private void AddPadding(int frame, int subframe)
    {
        _random.Fill(_block);
        _block[0] = PaddingHeader;
        for (int mcs = _settings.Mcs; mcs >= 0 && !Add(frame, subframe, _settings.Rnti, Cell.ResourceBlocks, mcs, 0);)
            mcs--;
    }

    // Returns false if the block does not fit.
    private bool Add(int frame, int subframe, int rnti, int blocks, int mcs, int version)
    {
        bool broadcast = rnti == Assignment.SystemInformation;
        Span<byte> packed = stackalloc byte[8], dci = stackalloc byte[64];
        Assignment.WriteLocalised(Cell, 0, blocks, mcs, version, packed);
        Assignment assignment = Assignment.Read(DciFormat.Format1A, packed, Cell, subframe, broadcast)!.Value;
        ControlRegion region = _builder.Region!;
        ReadOnlySpan<(int First, int Length)> places = region.Candidates(subframe, broadcast ? null : rnti, stackalloc (int, int)[16]);
        if (places.IsEmpty || assignment.TransportBits + TransportCodes.Crc24A.Length > HighestCodeRate * assignment.BitsPerSymbol * assignment.Blocks.Elements(Cell, subframe, region.Symbols, _elements).Length)
            return false;
        Bits.UnpackHighFirst(packed, dci);
        _builder.AddPdcch(dci[..Assignment.Size(DciFormat.Format1A, Cell)], rnti, places[0]);
        _builder.AddPdsch(assignment, rnti, _block.AsSpan(0, assignment.TransportBits / 8));
        Publish(frame, subframe, rnti, _block.AsSpan(0, assignment.TransportBits / 8));
        return true;
    }

    // An event's channel is the subframe, and its index the RNTI, or 0 for the MIB.
    private void Publish(int frame, int subframe, int rnti, ReadOnlySpan<byte> octets) =>
        _events.Publish(new(EventKind.BlockSent, _subframes * Cell.SubframeSamples, frame, (byte)subframe, rnti), octets);
}
