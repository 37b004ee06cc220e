using SdrStack.Air.Coding;
using SdrStack.Air.Gsm;
using SdrStack.PhyRx.Coding;

namespace SdrStack.PhyRx.Gsm;

/// <summary>Decodes the word of an SCH or access burst.</summary>
internal sealed class WordDecoder(WordFormat format)
{
    private readonly ViterbiDecoder _viterbi = new(GsmCodes.HalfRate, format.InputBits);
    private readonly short[] _coded = new short[2 * format.InputBits];
    private readonly byte[] _bits = new byte[format.InputBits];

    /// <returns>The information bits with d(0) lowest, or null if the check, with this mask, fails.</returns>
    public int? Decode(ReadOnlySpan<short> data, int mask = 0)
    {
        data = data[..format.Sent.Length];
        if (!data.ContainsAnyExcept((short)0))
            return null;
        for (int k = 0; k < data.Length; k++)
            _coded[format.Sent[k]] = data[k];
        _viterbi.Decode(_coded, _bits);
        return format.Check.Holds(_bits.AsSpan(0, format.CheckedBits), (ulong)mask) ? Bits.ReadLowFirst(_bits.AsSpan(0, format.InformationBits)) : null;
    }
}
