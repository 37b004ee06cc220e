namespace SdrStack.Air.Lte;

/// <summary>The resource blocks of a PDSCH in each slot, one bit each. TS 36.213 clause 7.1.6 and TS 36.211 clause 6.2.3.</summary>
internal readonly record struct Allocation(UInt128 First, UInt128 Second)
{
    public int Count => (int)UInt128.PopCount(First);

    /// <summary>P, the size of a resource block group.</summary>
    public static int GroupSize(int bandwidth) => bandwidth switch { <= 10 => 1, <= 26 => 2, <= 63 => 3, _ => 4 };

    public static int Groups(int bandwidth) => (bandwidth + GroupSize(bandwidth) - 1) / GroupSize(bandwidth);

    /// <summary>The bits that a run's start and length take together.</summary>
    public static int RunBits(int blocks) => int.Log2((blocks * (blocks + 1) / 2) - 1) + 1;

    /// <summary>Type 0: a bit for each group, the first group's highest.</summary>
    public static Allocation OfGroups(int bandwidth, int map)
    {
        UInt128 blocks = 0;
        for (int block = 0; block < bandwidth; block++)
            blocks |= (UInt128)((map >> (Groups(bandwidth) - 1 - (block / GroupSize(bandwidth)))) & 1) << block;
        return new(blocks, blocks);
    }

    /// <summary>Type 1: a subset of the groups, a shift, and a bit for each of as many of its blocks as then fit.</summary>
    public static Allocation OfSubset(int bandwidth, int field)
    {
        int size = GroupSize(bandwidth), bits = Groups(bandwidth) - int.Log2(size - 1) - 2, subset = field >> (bits + 1), members = 0;
        for (int block = 0; block < bandwidth; block++)
            members += block / size % size == subset ? 1 : 0;
        UInt128 blocks = 0;
        for (int block = 0, i = (field >> bits & 1) == 0 ? 0 : bits - members; block < bandwidth; block++)
        {
            if (block / size % size == subset && i++ is >= 0 and int place && place < bits)
                blocks |= (UInt128)((field >> (bits - 1 - place)) & 1) << block;
        }

        return new(blocks, blocks);
    }

    /// <summary>Type 2's resource indication value, among some number of blocks; null if it names no run.</summary>
    public static (int Start, int Length)? Run(int blocks, int value)
    {
        (int length, int start) = ((value / blocks) + 1, value % blocks);
        return value >= blocks * (blocks + 1) / 2 ? null : start + length <= blocks ? (start, length) : (blocks - 1 - start, blocks + 2 - length);
    }

    /// <summary>The inverse of <see cref="Run"/>.</summary>
    public static int RunValue(int blocks, int start, int length) => length - 1 <= blocks / 2 ? (blocks * (length - 1)) + start : (blocks * (blocks - length + 1)) + blocks - 1 - start;

    public static Allocation Localised(int start, int length) => new(((UInt128.One << length) - 1) << start, ((UInt128.One << length) - 1) << start);

    /// <summary>How many virtual blocks can be distributed.</summary>
    public static int VirtualBlocks(int bandwidth, bool secondGap) =>
        Gap(bandwidth, secondGap) is int gap && secondGap ? bandwidth / (2 * gap) * 2 * gap : 2 * Math.Min(gap, bandwidth - gap);

    /// <returns>Null if the run goes beyond the <see cref="VirtualBlocks"/>.</returns>
    public static Allocation? Distributed(int bandwidth, bool secondGap, int start, int length)
    {
        int gap = Gap(bandwidth, secondGap), unit = secondGap ? 2 * gap : VirtualBlocks(bandwidth, false), size = GroupSize(bandwidth);
        int rows = (unit + (4 * size) - 1) / (4 * size) * size, shortRows = rows - (((4 * rows) - unit) / 2);
        (UInt128 first, UInt128 second) = (0, 0);
        if (start + length > VirtualBlocks(bandwidth, secondGap))
            return null;
        for (int block = start; block < start + length; block++)
        {
            // Written by rows into four columns, of which the second and the fourth are shorter, and read by columns.
            int n = block % unit, beyond = n - (4 * shortRows);
            (int row, int column) = beyond < 0 ? (n / 4, n % 4) : (shortRows + (beyond / 2), 2 * (beyond % 2));
            int place = (column / 2 * (rows + shortRows)) + (column % 2 * rows) + row;
            first |= UInt128.One << Physical(block - n + place);
            second |= UInt128.One << Physical(block - n + ((place + (unit / 2)) % unit));
        }

        return new(first, second);

        int Physical(int place) => place < unit / 2 ? place : place + gap - (unit / 2);
    }

    // TS 36.211 table 6.2.3.2-1.
    private static int Gap(int bandwidth, bool second) => second ? bandwidth < 64 ? 9 : 16
        : bandwidth switch { <= 10 => (bandwidth + 1) / 2, 11 => 4, <= 19 => 8, <= 26 => 12, <= 44 => 18, <= 63 => 27, <= 79 => 32, _ => 48 };
}
