using BenchmarkDotNet.Attributes;
using SdrStack.Air.Gsm;
using SdrStack.Benchmarks.Peers;
using SdrStack.PhyRx.Gsm;
using SdrStack.PhyTx.Gsm;
using SdrStack.Radio;
using SdrStack.Radio.Channel;

namespace SdrStack.Benchmarks;

// Each benchmark goes through 64 different inputs, and stops the run if a result is wrong. Ours is the baseline, so a
// peer's ratio says how many times faster we are.

public unsafe class BurstModulation
{
    private readonly byte[][] _bursts = Inputs.Bursts();
    private readonly Iq[] _slot = new Iq[GsmTiming.SlotSamples];

    [Benchmark(Baseline = true, OperationsPerInvoke = Inputs.Count)]
    public void SdrStack()
    {
        foreach (byte[] bits in _bursts)
            GmskModulator.Modulate(bits, _slot);
    }

    [Benchmark(OperationsPerInvoke = Inputs.Count)]
    public void OsmoTrx()
    {
        foreach (byte[] bits in _bursts)
        {
            fixed (byte* first = bits)
                Peer.Modulate(first, null);
        }
    }
}

/// <summary>Detection and demodulation to soft bits. Ours also corrects a frequency offset and equalises.</summary>
public unsafe class BurstReception
{
    private const int Margin = 100;

    private readonly BurstReceiver _receiver = new(Burst.Normal(Inputs.Tsc));
    private readonly short[] _soft = new short[Burst.NormalDataBits];
    private Iq[][] _ours = [], _theirs = [];

    /// <summary>At the lower, some bit of every burst is in doubt, so we equalise it twice.</summary>
    [Params(7, 15)]
    public int SnrDb { get; set; }

    [GlobalSetup]
    public void Modulate()
    {
        _ours = Slots((bits, slot) => GmskModulator.Modulate(bits, slot));
        _theirs = !Peer.HasTrx ? [] : Slots((bits, slot) =>
        {
            fixed (byte* first = bits)
            fixed (Iq* samples = slot)
                Peer.Modulate(first, (float*)samples);
            Radio.Dsp.Signal.Scale(slot, GmskModulator.Amplitude);
        });
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Inputs.Count)]
    public void SdrStack()
    {
        foreach (Iq[] slot in _ours)
            Inputs.Require(_receiver.Receive(slot, Margin, 1, SearchWindow.Tracking, _soft).Found);
    }

    [Benchmark(OperationsPerInvoke = Inputs.Count)]
    public void OsmoTrx()
    {
        float* soft = stackalloc float[Burst.LongestBits];
        int found = 0;
        foreach (Iq[] slot in _theirs)
        {
            fixed (Iq* samples = slot)
                found += Peer.Receive((float*)(samples + Margin), Inputs.Tsc, soft);
        }

        // It misses a weak burst now and then, which only saves it time.
        Inputs.Require(found >= Inputs.Count - 3);
    }

    private Iq[][] Slots(Action<byte[], Span<Iq>> modulate) => [.. Inputs.Bursts().Select((bits, index) =>
    {
        var samples = new Iq[GsmTiming.SlotSamples + (2 * Margin)];
        modulate(bits, samples.AsSpan(Margin, GsmTiming.SlotSamples));
        new NoiseSource(new((ulong)index)).Add(samples, GmskModulator.NoisePower(SnrDb));
        return samples;
    })];
}

/// <summary>De-interleaving, Viterbi and the check. The peer is not asked to count bit errors, since we do not.</summary>
public unsafe class XcchDecoding
{
    private readonly BlockDecoder _decoder = new();
    private readonly byte[] _octets = new byte[BlockFormat.LargestOctets];
    private readonly short[][] _soft = Inputs.SoftBlocks();
    private readonly sbyte[][] _narrow = [.. Inputs.SoftBlocks().Select(block => block.Select(value => (sbyte)value).ToArray())];

    [Benchmark(Baseline = true, OperationsPerInvoke = Inputs.Count)]
    public void SdrStack()
    {
        foreach (short[] block in _soft)
            Inputs.Require(_decoder.Decode(CodingScheme.Cs1, block, _octets));
    }

    [Benchmark(OperationsPerInvoke = Inputs.Count)]
    public void Libosmocoding()
    {
        foreach (sbyte[] block in _narrow)
        {
            fixed (byte* octets = _octets)
            fixed (sbyte* soft = block)
                Inputs.Require(Peer.DecodeXcch(octets, soft, null, null) == 0);
        }
    }
}

internal static class Inputs
{
    public const int Count = 64, Tsc = 5;

    public static void Require(bool right)
    {
        if (!right)
            throw new InvalidOperationException("A benchmark's result was wrong.");
    }

    public static byte[][] Bursts() => [.. Blocks().Select(mapped => Burst.Normal(Tsc).Build(mapped, new byte[Burst.LongestBits]).ToArray())];

    public static short[][] SoftBlocks()
    {
        Prng random = new(2);
        return [.. Blocks().Select(mapped => mapped.Select(bit => (short)((bit == 0 ? 50 : -50) + random.Next(121) - 60)).ToArray())];
    }

    private static IEnumerable<byte[]> Blocks() => Enumerable.Range(0, Count).Select(seed =>
    {
        byte[] octets = new byte[BlockFormat.LargestOctets], mapped = new byte[BlockFormat.MappedBits];
        new Prng((ulong)seed).Fill(octets);
        BlockEncoder.Encode(CodingScheme.Cs1, octets, mapped);
        return mapped;
    });
}
