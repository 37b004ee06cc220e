using System.Runtime.InteropServices;

namespace SdrStack.Tests.Support;

/// <summary>Debian's libosmocoding, as a judge.</summary>
internal static partial class Osmocom
{
    private const string Library = "libosmocoding.so.0";

    /// <returns>The block's octets or null, and the USF, which it gives even for a block that fails.</returns>
    public static (byte[] Octets, int Usf) DecodePacket(IEnumerable<int> mappedBits)
    {
        byte[] octets = new byte[54], usf = [0xFF];
        int length = gsm0503_pdtch_decode(octets, [.. mappedBits.Select(bit => (sbyte)(bit == 0 ? 127 : -127))], usf, out _, out _);
        return (length > 0 ? octets[..length] : null, usf[0]);
    }

    public static byte[] EncodePacket(byte[] octets)
    {
        byte[] mapped = new byte[464];
        Assert.True(gsm0503_pdtch_encode(mapped, octets, (byte)octets.Length) >= 0);
        return mapped;
    }

    [LibraryImport(Library)]
    private static partial int gsm0503_pdtch_decode([Out] byte[] octets, sbyte[] bursts, [Out] byte[] usf, out int errors, out int bits);

    [LibraryImport(Library)]
    private static partial int gsm0503_pdtch_encode([Out] byte[] bursts, byte[] octets, byte length);
}
