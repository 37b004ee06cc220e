namespace SdrStack.Air.Coding;

/// <summary>
/// Writes fields most significant bit first over a padding octet. In CSN.1, L is the padding's own bit at that place
/// and H is the other value.
/// </summary>
internal ref struct BitWriter
{
    private readonly Span<byte> _octets;
    private int _position;

    public BitWriter(Span<byte> octets, byte padding)
    {
        octets.Fill(padding);
        _octets = octets;
    }

    /// <summary>How many bits have been written or passed over.</summary>
    public readonly int Position => _position;

    public void Write(long value, int bits)
    {
        for (int k = bits - 1; k >= 0; k--, _position++)
        {
            int mask = 0x80 >> (_position & 7);
            ref byte octet = ref _octets[_position >> 3];
            octet = (byte)(((value >> k) & 1) != 0 ? octet | mask : octet & ~mask);
        }
    }

    public void Write(bool flag) => Write(flag ? 1 : 0, 1);

    public void Zeros(int bits) => Write(0, bits);

    /// <summary>A presence bit, then the field if there is one.</summary>
    public void WriteOptional(long? value, int bits)
    {
        Write(value.HasValue);
        if (value.HasValue)
            Write(value.Value, bits);
    }

    public void Low(int count = 1) => _position += count;

    public void High()
    {
        _octets[_position >> 3] ^= (byte)(0x80 >> (_position & 7));
        _position++;
    }
}
