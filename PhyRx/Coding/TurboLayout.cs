namespace SdrStack.PhyRx.Coding;

/// <summary>
/// How a turbo block lies in vectors. It is cut into windows, one in each lane, so a row holds one bit of each window.
/// The input and each parity have their own rows, and the tails follow. A quadratic interleaver keeps rows together and
/// only moves lanes; any other is followed bit by bit, and known zeros fill the first window's start. It holds no state.
/// </summary>
internal sealed class TurboLayout
{
    private const int ShortestWindow = 64;

    /// <param name="interleaver">For each input bit of the second encoder, its place in the block.</param>
    /// <param name="parities">Each encoder's: 1 or 2.</param>
    /// <param name="lanes">The shorts in a vector.</param>
    public TurboLayout(int[] interleaver, int parities, int lanes)
    {
        (Size, Parities, Lanes) = (interleaver.Length, parities, lanes);
        int most = Math.Clamp(Size / ShortestWindow, 1, lanes), even = Enumerable.Range(1, most).Last(windows => Size % windows == 0), rows = Size / even;
        bool together = 2 * even > most && Enumerable.Range(rows, Size - rows).All(k => (interleaver[k] - interleaver[k - rows]) % rows == 0);
        (Windows, Rows) = together ? (even, rows) : (most, (Size + most - 1) / most);
        if (!together)
        {
            Sources = [.. Enumerable.Range(0, Stream)];
            for (int k = 0; k < Size; k++)
                Sources[Cell(k)] = Cell(interleaver[k]);
            return;
        }

        (Sources, Moves) = ([.. interleaver[..Rows].Select(place => place % Rows * lanes)], new short[2 * Stream]);
        for (int n = 0; n < Stream; n++)
        {
            (int row, int lane) = Math.DivRem(n, lanes);
            int from = lane < Windows ? interleaver[(lane * Rows) + row] / Rows : lane;
            (Moves[n], Moves[Stream + n - lane + from]) = ((short)from, (short)lane);
        }
    }

    public int Size { get; }

    public int Parities { get; }

    public int Lanes { get; }

    public int Windows { get; }

    public int Rows { get; }

    /// <summary>How many known zeros come before the block.</summary>
    public int Padding => (Windows * Rows) - Size;

    /// <summary>The shorts of the input, or of one parity.</summary>
    public int Stream => Rows * Lanes;

    /// <summary>Where the tails start.</summary>
    public int Tails => (1 + (2 * Parities)) * Stream;

    public int Length => Tails + (6 * (1 + Parities));

    /// <summary>Where the first decoder keeps each row of the second; without <see cref="Moves"/>, each bit.</summary>
    public int[] Sources { get; }

    /// <summary>For each row of the second decoder, how lanes move into it; and then for each, how they move back.</summary>
    public short[]? Moves { get; }

    /// <summary>Where a coded bit lies, by its place in the encoder's order.</summary>
    public int Place(int coded)
    {
        (int k, int stream) = Math.DivRem(coded, 1 + (2 * Parities));
        return k < Size ? (stream * Stream) + Cell(k) : Tails + coded - ((1 + (2 * Parities)) * Size);
    }

    private int Cell(int k) => ((k + Padding) % Rows * Lanes) + ((k + Padding) / Rows);
}
