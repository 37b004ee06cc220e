namespace SdrStack.Air.Coding;

/// <summary>Reads what <see cref="BitWriter"/> writes. What comes off the air may be anything, so reading past the end gives zeros.</summary>
internal ref struct BitReader(ReadOnlySpan<byte> octets, byte padding)
{
    private readonly ReadOnlySpan<byte> _octets = octets;
    private int _position;

    public readonly bool Overrun => _position > 8 * _octets.Length;

    public int Read(int bits) => (int)ReadLong(bits);

    public long ReadLong(int bits)
    {
        long value = 0;
        for (int k = 0; k < bits; k++, _position++)
            value = (value << 1) | (uint)(_position < 8 * _octets.Length ? (_octets[_position >> 3] >> (7 - (_position & 7))) & 1 : 0);
        return value;
    }

    public bool ReadFlag() => Read(1) == 1;

    public int? ReadOptional(int bits) => ReadFlag() ? Read(bits) : null;

    public bool ReadHigh() => ((padding >> (7 - (_position & 7))) & 1) != Read(1);

    public void Skip(int bits) => _position += bits;

    public void SkipOptional(int bits) => Skip(ReadFlag() ? bits : 0);
}
