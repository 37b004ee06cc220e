using SdrStack.Air.Coding;

namespace SdrStack.PhyTx.Coding;

internal static class ConvolutionalEncoder
{
    /// <summary>
    /// Starts with the input's last bits in the register. That is tail-biting, and for an input that ends in a tail of
    /// zeros it is the ordinary start from zero.
    /// </summary>
    public static void Encode(this ConvolutionalCode code, ReadOnlySpan<byte> input, Span<byte> coded)
    {
        int register = (int)Bits.ReadHighFirst(input[^code.Memory..]), at = 0;
        foreach (byte bit in input)
        {
            register = (register << 1) | bit;
            for (int output = 0; output < code.Outputs; output++)
                coded[at++] = (byte)code.Output(output, register);
        }
    }
}
