using System.Runtime.CompilerServices;
using BenchmarkDotNet.Attributes;
using SdrStack.Radio;
using SdrStack.Radio.Dsp;
using SdrStack.Radio.Simd;

namespace SdrStack.Benchmarks;

/// <summary>The small operations under every modulator and receiver, on aligned buffers that fit the nearest cache. Both sides must give the same.</summary>
public unsafe class VectorKernels
{
    private const int Size = 1024;
    private const double Frequency = 0.0123;

    private static readonly Iq Step = Iq.FromTurns(Frequency);

    private readonly Aligned<Iq> _a = new(Size), _b = new(Size), _output = new(Size);

    public enum Operation
    {
        Multiply,
        Correlate,
        Mix,
    }

    [ParamsAllValues]
    public Operation Work { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        Prng random = new(1);
        for (int n = 0; n < Size; n++)
            (_a.Span[n], _b.Span[n]) = (Iq.FromTurns(random.NextDouble()), Iq.FromTurns(random.NextDouble()));
        SdrStack();
        if (!Peers.Volk.IsThere)
            return;
        Iq[] ours = [.. _output.Span];
        _output.Span.Clear();
        Volk();
        Inputs.Require(ours.Zip(_output.Span.ToArray(), (a, b) => (a - b).Power).Max() < 1e-6);
    }

    [Benchmark(Baseline = true)]
    public void SdrStack()
    {
        if (Work == Operation.Multiply)
            Products.Multiply(_a.Span, _b.Span, _output.Span);
        else if (Work == Operation.Correlate)
            _output.First = Signal.Correlate(_a.Span, _b.Span);
        else
            Mixer.Mix(_a.Span, _output.Span, 0, Frequency);
    }

    [Benchmark]
    public void Volk()
    {
        if (Work == Operation.Multiply)
            Peers.Volk.Multiply(Start(_a), Start(_b), Start(_output), Size);
        else if (Work == Operation.Correlate)
            Peers.Volk.Correlate(Start(_a), Start(_b), Start(_output), Size);
        else
            Peers.Volk.Mix(Start(_a), Start(_output), new(1, 0), Step, Size);
    }

    private static Iq* Start(Aligned<Iq> samples) => (Iq*)Unsafe.AsPointer(ref samples.First);
}
