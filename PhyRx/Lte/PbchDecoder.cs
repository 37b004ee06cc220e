using SdrStack.Air.Coding;
using SdrStack.Air.Lte;
using SdrStack.PhyRx.Coding;

namespace SdrStack.PhyRx.Lte;

/// <summary>How a <see cref="PbchDecoder"/> finds the number of ports.</summary>
internal enum PortStrategy
{
    /// <summary><see cref="OneDemodulation"/> first if the signal is above the noise, and then the other.</summary>
    BySnr,

    /// <summary>Demodulates under each guess, which stands only if the check holds under its own mask.</summary>
    EachGuess,

    /// <summary>Demodulates for the ports whose reference signals show, and tries each mask on the check.</summary>
    OneDemodulation,
}

/// <summary>Reads the MIB and the number of ports. A frame is tried alone, and then with those before it that carry the same MIB.</summary>
internal sealed class PbchDecoder
{
    private readonly ControlDecoder _decoding = new();
    private readonly int[] _elements, _guesses;
    private readonly short[][][] _recent;
    private readonly short[] _whole;
    private readonly byte[] _bits = new byte[Mib.Bits];
    private readonly MaskSet _masks;
    private readonly int _pci;
    private int _frames;

    /// <param name="cell">The cell, as wide as the grid is.</param>
    /// <param name="masks">The masks that it uses.</param>
    /// <param name="guesses">The numbers of ports to try.</param>
    public PbchDecoder(LteCell cell, MaskSet masks, params int[] guesses)
    {
        (_elements, _masks, _guesses) = (Mib.Elements(cell), masks, guesses);
        _recent = [.. guesses.Select(_ => Enumerable.Range(0, Mib.Frames).Select(_ => new short[2 * _elements.Length]).ToArray())];
        (_whole, _pci) = (new short[Mib.Frames * 2 * _elements.Length], cell.Pci);
    }

    public PortStrategy Strategy { get; init; }

    /// <summary>How many frames the last MIB took. The newer ones of several may have added nothing.</summary>
    public int FramesUsed { get; private set; }

    /// <summary>Leaves the earlier frames out of what follows.</summary>
    public void Forget() => _frames = 0;

    /// <summary>Takes subframe 0 of each frame in turn.</summary>
    /// <param name="grid">That subframe.</param>
    /// <param name="part">Which of the MIB's four parts it holds, if that is known.</param>
    /// <returns>The MIB, the ports, and this frame's number.</returns>
    public (Mib Mib, int Ports, int Frame)? Decode(ResourceGrid grid, int? part = null)
    {
        _frames++;
        for (int guess = 0; guess < _guesses.Length; guess++)
            grid.Demap(_elements, _guesses[guess], 2, _recent[guess][(_frames - 1) % Mib.Frames]);
        int shown = Array.IndexOf(_guesses, grid.Reference.PortsShown);
        bool once = shown >= 0 && (Strategy == PortStrategy.OneDemodulation || (Strategy == PortStrategy.BySnr && grid.Reference.Power > grid.Reference.Noise));
        for (int used = 1; used <= Math.Min(_frames, Mib.Frames); used++)
        {
            for (int place = Math.Max(part ?? 0, used - 1); place <= (part ?? Mib.Frames - 1); place++)
            {
                int? mask = once ? Decode(shown, used, place) : null;
                for (int other = 0; other < _guesses.Length && once; other++)
                {
                    if (_guesses[(shown + other) % _guesses.Length] is int ports && mask == _masks.For(ports))
                        return Result(ports, place, used);
                }

                for (int guess = 0; guess < _guesses.Length && !(once && Strategy == PortStrategy.OneDemodulation); guess++)
                {
                    if (Decode(guess, used, place) == _masks.For(_guesses[guess]))
                        return Result(_guesses[guess], place, used);
                }
            }
        }

        return null;
    }

    private (Mib, int, int) Result(int ports, int place, int used)
    {
        FramesUsed = used;
        Mib mib = new((int)Bits.ReadHighFirst(_bits));
        return (mib, ports, mib.FirstFrame + place);
    }

    // Takes the newest frame as one of the four parts, and the frames before it as those before that.
    private int? Decode(int guess, int frames, int place)
    {
        Array.Clear(_whole);
        for (int age = 0; age < frames; age++)
            _recent[guess][(_frames - 1 - age) % Mib.Frames].CopyTo(_whole, (place - age) * 2 * _elements.Length);
        Gold.Descramble(_pci, _whole);
        return _decoding.Decode(_whole, _bits, thorough: true);
    }
}
