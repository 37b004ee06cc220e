using SdrStack.Air.Gsm;
using SdrStack.Radio;

namespace SdrStack.PhyRx.Gsm;

/// <summary>Bits of a summed normal burst that one of its four parts does not share, and that are left out of the sum.</summary>
internal sealed class Overwrites
{
    /// <param name="parts">The sum's parts, aligned with it.</param>
    /// <param name="places">The bits, among the data bits of four bursts in a row.</param>
    public Overwrites(Iq[][] parts, IEnumerable<int> places)
    {
        Burst layout = Burst.Normal(0);
        int[] dataBits = [.. Enumerable.Range(0, layout.Length).Where(bit => !layout.IsKnown(bit))];
        (Parts, Bits) = (parts, [.. places.Select(place => (place / Burst.NormalDataBits, dataBits[place % Burst.NormalDataBits]))]);
        Filtered = [.. parts.Select(_ => new Iq[2 * layout.Length])];
        Soft = new short[Bits.Length];
    }

    public Iq[][] Parts { get; }

    /// <summary>Room for each part at one sample a symbol.</summary>
    public Iq[][] Filtered { get; }

    /// <summary>Each bit's part, and its place in the burst.</summary>
    public (int Part, int Bit)[] Bits { get; }

    /// <summary>After demodulation, what that part alone said of each.</summary>
    public short[] Soft { get; }
}
