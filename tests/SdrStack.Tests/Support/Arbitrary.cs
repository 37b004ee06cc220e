using CsCheck;

namespace SdrStack.Tests.Support;

/// <summary>Property tests whose cases come from one fixed generator, so every run tries the same ones.</summary>
internal static class Arbitrary
{
    private static readonly Gen<byte> Octet = Gen.Frequency((3, Gen.Byte), (1, Gen.OneOf<byte>(0, 1, 0x2B, 0x7F, 0x80, 0xFF)));

    /// <summary>Any bytes, with more of the extreme ones than chance gives.</summary>
    public static Gen<byte[]> Bytes(int least, int most) => Octet.Array[least, most];

    /// <summary>A few bits or bytes changed, which gets further into a parser than bytes drawn at random.</summary>
    public static Gen<byte[]> Spoilt(byte[] valid) => Gen.Select(Gen.OneOf(Gen.Int[0, valid.Length - 1], Gen.Int[0, Math.Min(8, valid.Length - 1)]), Gen.Int[0, 15], Octet).Array[1, 4].Select(changes =>
    {
        byte[] bytes = [.. valid];
        foreach ((int at, int bit, byte value) in changes)
            bytes[at] = bit < 8 ? (byte)(bytes[at] ^ (1 << bit)) : value;
        return bytes;
    });

    public static T Draw<T>(this Gen<T> gen, PCG source) => gen.Generate(source, null, out _);

    /// <summary>Fails with the case that threw, or that never came back.</summary>
    public static void Holds<T>(this Gen<T> gen, int cases, Action<T> property)
    {
        (PCG source, T current) = (new(1, 1), default);
        Task run = Task.Run(() =>
        {
            for (int n = 0; n < cases; n++)
                property(current = gen.Draw(source));
        });
        // Only a guard against hanging the suite.
        if (Task.WaitAny([run], TimeSpan.FromMinutes(3)) < 0 || run.IsFaulted)
            Assert.Fail($"{run.Exception?.InnerException?.ToString() ?? "It hangs."}\nThe case: {(current is byte[] bytes ? Convert.ToHexString(bytes) : Check.Print(current))}");
    }
}
