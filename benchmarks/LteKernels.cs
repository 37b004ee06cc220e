using System.Runtime.CompilerServices;
using BenchmarkDotNet.Attributes;
using SdrStack.Air.Coding;
using SdrStack.PhyRx.Coding;
using SdrStack.PhyTx.Coding;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Radio.Simd;

namespace SdrStack.Benchmarks;

/// <summary>One forward transform, out of place, between aligned buffers.</summary>
public unsafe class FourierTransform
{
    private Aligned<Iq> _input, _output;
    private Fft? _fft;
    private nint _plan;

    [Params(128, 256, 512, 1024, 2048)]
    public int Size { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        (_input, _output, _fft, Prng random) = (new(Size), new(Size), new(Size), new Prng(1));
        _plan = Peers.Fftw.IsThere ? Peers.Fftw.Plan(Size, (Iq*)Unsafe.AsPointer(ref _input.First), (Iq*)Unsafe.AsPointer(ref _output.First), -1, 0) : 0;
        foreach (ref Iq sample in _input.Span)
            sample = Iq.FromTurns(random.NextDouble());
        SdrStack();
        Iq[] ours = [.. _output.Span];
        if (_plan != 0)
            Fftw();
        Inputs.Require(ours.Zip(_output.Span.ToArray(), (a, b) => (a - b).Power).Max() < 1e-6);
    }

    [Benchmark(Baseline = true)]
    public void SdrStack() => _fft!.Forward(_input.Span, _output.Span);

    [Benchmark]
    public void Fftw() => Peers.Fftw.Execute(_plan);
}

/// <summary>Four whole iterations on a block of 6,144 bits, with no early stop and no rate matching.</summary>
public unsafe class TurboDecoding
{
    private const int Size = Segmentation.Largest, Iterations = 4;

    private readonly TurboLayout _layout = new(QuadraticInterleaver.Of(Size), 1, VectorWidth.Best.Shorts());
    private readonly TurboIterations _turbo = new(Size);
    private readonly byte[] _octets = new byte[Size];
    private readonly Aligned<short> _soft = new(HarqBuffer.BlockLength);

    [GlobalSetup]
    public void Prepare()
    {
        (Prng random, byte[] bits, byte[] coded) = (new(1), new byte[Size], new byte[(3 * Size) + TurboEncoder.TailBits]);
        random.Fill(_octets);
        Bits.UnpackHighFirst(_octets.AsSpan(0, Size / 8), bits);
        TurboEncoder.Encode(bits, QuadraticInterleaver.Of(Size), coded);
        for (int n = 0; n < coded.Length; n++)
            _soft.Span[_layout.Place(n)] = (short)((16 * (1 - (2 * coded[n]))) + random.Next(45) - 22);
        _turbo.Decode(_layout, _soft.Span, null, Iterations, out ReadOnlySpan<byte> decoded);
        Inputs.Require(decoded.StartsWith(_octets.AsSpan(0, Size / 8)));
    }

    [Benchmark(Baseline = true)]
    public void SdrStack() => _turbo.Decode(_layout, _soft.Span, null, Iterations, out _);

    [Benchmark]
    public void Srsran()
    {
        fixed (byte* octets = _octets)
            Peers.Srsran.Turbo(Iterations, octets);
    }
}

/// <summary>A PBCH's 40 bits from noisy soft bits. Each decoder takes them in its own form: ours as shorts, and srsRAN's as floats.</summary>
public unsafe class TailBitingViterbi
{
    private const int Size = 40;

    private readonly TailBitingDecoder _decoder = new(TransportCodes.TailBiting, Size);
    private readonly short[] _shorts = new short[3 * Size];
    private readonly float[] _floats = new float[3 * Size];
    private readonly byte[] _bits = new byte[Size];

    [GlobalSetup]
    public void Prepare()
    {
        Prng random = new(1);
        (byte[] sent, byte[] coded) = ([.. _bits.Select(_ => (byte)random.Next(2))], new byte[3 * Size]);
        TransportCodes.TailBiting.Encode(sent, coded);
        for (int n = 0; n < coded.Length; n++)
            _floats[n] = (_shorts[n] = (short)((16 * (1 - (2 * coded[n]))) + random.Next(41) - 20)) / -16f;
        SdrStack();
        Inputs.Require(_bits.SequenceEqual(sent));
        if (Peers.Srsran.IsThere)
            Srsran();
        Inputs.Require(_bits.SequenceEqual(sent));
    }

    [Benchmark(Baseline = true)]
    public void SdrStack() => _decoder.Decode(_shorts, _bits);

    [Benchmark]
    public void Srsran()
    {
        fixed (float* soft = _floats)
        fixed (byte* bits = _bits)
            Peers.Srsran.Viterbi(soft, bits, Size);
    }
}
