using System.Numerics;

namespace SdrStack.Air.Ofdma;

/// <summary>The sizes of the air interface: UMB's spacing, frame and tile, with guard bands of our own. Carriers lie side by side in one FFT.</summary>
internal readonly record struct Numerology(int Carriers)
{
    public const double SubcarrierHz = 9600;

    public const int MostCarriers = 4, MostHandsets = 16;

    /// <summary>A frame's symbols, and a tile's width in subcarriers.</summary>
    public const int Symbols = 8, TileWidth = 16;

    /// <summary>What is used of a carrier's 512 subcarriers. There are as many hop ports.</summary>
    public const int Tiles = 26, Subcarriers = Tiles * TileWidth;

    /// <summary>A carrier's resource elements in a frame. Each has the index symbol · <see cref="Subcarriers"/> + subcarrier.</summary>
    public const int Elements = Symbols * Subcarriers;

    /// <summary>The samples in a chip, which is 1 / 4.9152 MHz.</summary>
    public int Scale { get; } = (int)BitOperations.RoundUpToPowerOf2((uint)Carriers);

    public int FftSize => 512 * Scale;

    public double SampleRate => FftSize * SubcarrierHz;

    /// <summary>The subcarriers of all carriers.</summary>
    public int Width => Carriers * Subcarriers;

    /// <summary>The samples in which one symbol fades into the next.</summary>
    public int Taper => 16 * Scale;

    /// <summary>The samples before a symbol's body: the taper and the cyclic prefix.</summary>
    public int Guard => 80 * Scale;

    public int SymbolSamples => Guard + FftSize;

    public int FrameSamples => Symbols * SymbolSamples;
}
