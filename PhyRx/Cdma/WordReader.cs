using System.Numerics.Tensors;
using SdrStack.Air.Cdma;
using SdrStack.Air.Coding;
using SdrStack.PhyRx.Coding;
using SdrStack.Radio;

namespace SdrStack.PhyRx.Cdma;

/// <summary>Decodes one kind of short word, whatever its power.</summary>
internal sealed class WordReader(int wordBits)
{
    private const float SoftRms = 40;

    private readonly TailBitingDecoder _decoder = new(CdmaCodes.Word, wordBits + CdmaCodes.Crc16.Length);
    private readonly float[] _sums = new float[CdmaCodes.CodedBits(wordBits)];
    private readonly short[] _soft = new short[CdmaCodes.CodedBits(wordBits)];
    private readonly byte[] _bits = new byte[wordBits + CdmaCodes.Crc16.Length];

    /// <returns>Null if its check fails.</returns>
    public ulong? Read(ReadOnlySpan<Iq> symbols)
    {
        Array.Clear(_sums);
        for (ReadOnlySpan<float> values = Iq.Floats(symbols); !values.IsEmpty;)
        {
            Span<float> sums = _sums.AsSpan(0, Math.Min(_sums.Length, values.Length));
            TensorPrimitives.Add(sums, values[..sums.Length], sums);
            values = values[sums.Length..];
        }

        float scale = SoftRms * MathF.Sqrt(_sums.Length / TensorPrimitives.SumOfSquares<float>(_sums));
        if (!float.IsNormal(scale))
            return null;
        for (int k = 0; k < _sums.Length; k++)
            _soft[k] = SoftBits.Round(scale * _sums[k]);
        _decoder.Decode(_soft, _bits, thorough: false);
        return CdmaCodes.Crc16.Holds(_bits) ? Bits.ReadHighFirst(_bits.AsSpan(0, wordBits)) : null;
    }
}
