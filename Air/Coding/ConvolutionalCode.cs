using System.Numerics;

namespace SdrStack.Air.Coding;

/// <summary>A feed-forward convolutional code of rate 1/n.</summary>
internal sealed class ConvolutionalCode
{
    private readonly uint[] _generators;

    /// <param name="delays">For each output in order, the delays that it sums. Each has delay 0 and the longest delay.</param>
    public ConvolutionalCode(params int[][] delays)
    {
        _generators = [.. delays.Select(output => (uint)output.Sum(delay => 1 << delay))];
        Memory = delays[0].Max();
    }

    /// <summary>The constraint length less one.</summary>
    public int Memory { get; }

    public int Outputs => _generators.Length;

    /// <summary>One coded bit, for a register that holds the newest input in its lowest bit.</summary>
    public int Output(int index, int register) => BitOperations.PopCount((uint)register & _generators[index]) & 1;
}
