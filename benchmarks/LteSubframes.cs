using BenchmarkDotNet.Attributes;
using SdrStack.Air.Lte;
using SdrStack.PhyRx.Lte;
using SdrStack.PhyTx.Lte;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;
using SdrStack.Radio.Simd;

namespace SdrStack.Benchmarks;

/// <summary>Subframe 1 of a cell with one port and CFI 1, filled by one block. Before any timing, each side decodes what the other sent.</summary>
public abstract unsafe class LteSubframe
{
    private const int Rnti = 0x1234, Subframe = 1;

    private readonly byte[] _decoded = new byte[2 * TransportSizes.LargestBits / 8];
    private readonly (int, int)[] _places = new (int, int)[16];
    private (LteCell Cell, SubframeBuilder Builder, ResourceGrid Grid, SubframeDecoder Decoder, SampleHistory Heard, Dci Dci, Aligned<Iq> Samples) _ours;
    private byte[] _octets = [];
    private Iq* _theirs;

    protected void Prepare(int blocks, int mcs, double snrDb)
    {
        LteCell cell = new(1, false, false) { ResourceBlocks = blocks };
        ResourceGrid grid = new(cell);
        _ours = (cell, new(cell), grid, new(cell, grid, Rnti, iterations: 4), new(cell.FftSize, cell.SubframeSamples), new(DciFormat.Format1A, Allocation.RunValue(blocks, 0, blocks), mcs), new(cell.SubframeSamples));
        new Prng(1).Fill(_octets = new byte[TransportSizes.Of(TransportSizes.Downlink(mcs).Index, blocks) / 8]);
        if (Peers.Srsran.IsThere)
        {
            _theirs = Peers.Srsran.Cell(blocks, mcs);
            Hear(new ReadOnlySpan<Iq>(EncodeTheirs(), cell.SubframeSamples));
            DecodeOurs();
        }

        EncodeOurs();
        new NoiseSource(new(2)).Add(_ours.Samples.Span, OfdmModulator.NoisePower(cell, snrDb));
        Hear(_ours.Samples.Span);
        if (!Peers.Srsran.IsThere)
            return;
        _ours.Samples.Span.CopyTo(new(_theirs, cell.SubframeSamples));
        DecodeTheirs();
    }

    protected void EncodeOurs()
    {
        _ours.Builder.Begin(Subframe, 1);
        _ours.Builder.AddPdcch(_ours.Dci, Rnti, _ours.Builder.Region!.Candidates(Subframe, Rnti, _places)[^1]);
        _ours.Builder.AddPdsch(Assignment.Of(_ours.Dci, _ours.Cell, Subframe, Rnti)!.Value, Rnti, _octets);
        _ours.Builder.Modulate(0, _ours.Samples.Span);
    }

    protected void DecodeOurs()
    {
        _ours.Grid.Receive(_ours.Heard, 0, 0, Subframe, _ours.Cell.Symbols);
        Inputs.Require(_ours.Decoder.Decode(Subframe, out ReadOnlySpan<byte> block) is not null && block.SequenceEqual(_octets));
    }

    private protected Iq* EncodeTheirs()
    {
        fixed (byte* octets = _octets)
            return Peers.Srsran.Encode(octets);
    }

    protected void DecodeTheirs()
    {
        fixed (byte* octets = _decoded)
            Inputs.Require(Peers.Srsran.Decode(octets) != 0 && _decoded.AsSpan().StartsWith(_octets));
    }

    private void Hear(ReadOnlySpan<Iq> samples)
    {
        _ours.Heard.Restart(0);
        samples.CopyTo(_ours.Heard.Append(samples.Length));
    }
}

/// <summary>From the payload to samples, with the reference signals, the PCFICH and the PDCCH.</summary>
public unsafe class LteEncoding : LteSubframe
{
    [Params(100, 25)]
    public int Prb { get; set; }

    [GlobalSetup]
    public void Prepare() => Prepare(Prb, Prb == 100 ? 28 : 16, 30);

    [Benchmark(Baseline = true)]
    public void SdrStack() => EncodeOurs();

    [Benchmark]
    public void Srsran() => EncodeTheirs();
}

/// <summary>From samples through channel estimation, the PCFICH and a blind search to the checked payload. Both decoders stop early.</summary>
public class LteDecoding : LteSubframe
{
    [Params(100, 25)]
    public int Prb { get; set; }

    /// <summary>20 dB for MCS 28 and 10 dB for MCS 16, in place of 30.</summary>
    [Params(false, true)]
    public bool Noisy { get; set; }

    [GlobalSetup]
    public void Prepare() => Prepare(Prb, Prb == 100 ? 28 : 16, !Noisy ? 30 : Prb == 100 ? 20 : 10);

    [Benchmark(Baseline = true)]
    public void SdrStack() => DecodeOurs();

    [Benchmark]
    public void Srsran() => DecodeTheirs();
}
