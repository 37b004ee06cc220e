using SdrStack.Air.Coding;

namespace SdrStack.Air.Ofdma;

/// <summary>Gives a handset some hop ports in one frame.</summary>
/// <param name="Link">Whether to receive or to send.</param>
/// <param name="Handset">Whose they are.</param>
/// <param name="Ports">Which.</param>
/// <param name="Format">See <see cref="PacketFormat"/>.</param>
/// <param name="Process">The HARQ process.</param>
/// <param name="Toggle">Changes once the process's packet has arrived.</param>
/// <param name="Attempt">How often the packet has been sent before.</param>
/// <param name="Delay">A reverse frame lies this many slots after the earliest that could answer.</param>
internal readonly record struct Assignment(Link Link, int Handset, PortRange Ports, int Format, int Process, bool Toggle, int Attempt, int Delay = 0)
{
    public const int Processes = 16, MostAttempts = 4;

    /// <summary>The redundancy version: 0, 2, 3 and then 1.</summary>
    public int Version => (0x1320 >> (4 * Attempt)) & 3;

    /// <summary>Whether this is the packet that its process was last given. Any assignment between them may have been missed.</summary>
    public bool Repeats(Assignment last) => Attempt > last.Attempt && (Toggle, Format, Ports.Groups) == (last.Toggle, last.Format, last.Ports.Groups);
}

internal enum CommandKind
{
    /// <summary>Answers an access probe, and starts a connection.</summary>
    Accept,

    /// <summary>Corrects the timing, and shows that the connection still stands.</summary>
    Adjust,

    /// <summary>Both streams have ended, and both ends know it.</summary>
    Release,
}

/// <param name="Kind">What to do.</param>
/// <param name="Handset">Who is to do it.</param>
/// <param name="Tag">Tells a connection from the one before.</param>
/// <param name="Advance">By how many samples to send earlier than so far.</param>
internal readonly record struct Command(CommandKind Kind, int Handset, int Tag, int Advance = 0)
{
    public const int Tags = 64;

    /// <summary>What a connection's data and feedback are scrambled by. Address 0 is everyone's.</summary>
    public static int AddressOf(int handset, int tag) => 1 + (tag * Numerology.MostHandsets) + handset;
}

/// <summary>The assignments and commands that every forward frame carries on its first hop ports.</summary>
internal sealed class ControlBlock
{
    public const int Octets = 24, Entries = 6;

    // The kinds of entry. Padding ends the list.
    private const int FirstLink = 0, FirstCommand = 2, End = 7;

    public static PortRange Ports => new(0, 4);

    public List<Assignment> Assignments { get; } = new(Entries);

    public List<Command> Commands { get; } = new(Entries);

    /// <summary>How many more entries fit.</summary>
    public int Room => Entries - Assignments.Count - Commands.Count;

    public void Clear()
    {
        Assignments.Clear();
        Commands.Clear();
    }

    public void Write(Span<byte> octets)
    {
        BitWriter bits = new(octets, PacketFormat.Padding);
        foreach (Command command in Commands)
        {
            bits.Write(FirstCommand + (int)command.Kind, 3);
            bits.Write(command.Handset, 4);
            bits.Write(command.Tag, 8);
            bits.Write(command.Advance, 16);
        }

        foreach (Assignment assignment in Assignments)
        {
            bits.Write(FirstLink + (int)assignment.Link, 3);
            bits.Write(assignment.Handset, 4);
            bits.Write(assignment.Ports.First, 5);
            bits.Write(assignment.Ports.Groups, 5);
            bits.Write(assignment.Format, 4);
            bits.Write(assignment.Process, 4);
            bits.Write(assignment.Toggle);
            bits.Write(assignment.Attempt, 2);
            bits.Write(assignment.Delay, 3);
        }
    }

    /// <summary>Leaves out any entry that no base station would send.</summary>
    public void Read(ReadOnlySpan<byte> octets)
    {
        Clear();
        BitReader bits = new(octets, 0);
        for (int entry = 0; entry < Entries && bits.Read(3) is not End and int kind; entry++)
        {
            if (kind >= FirstCommand)
            {
                Command command = new((CommandKind)(kind - FirstCommand), bits.Read(4), bits.Read(8), (short)bits.Read(16));
                if (command is { Kind: <= CommandKind.Release, Tag: < Command.Tags })
                    Commands.Add(command);
                continue;
            }

            Assignment assignment = new((Link)(kind - FirstLink), bits.Read(4), new(bits.Read(5), bits.Read(5)), bits.Read(4), bits.Read(4), bits.ReadFlag(), bits.Read(2), bits.Read(3));
            if (assignment.Ports is { Groups: > 0, End: <= Numerology.Tiles })
                Assignments.Add(assignment);
        }
    }
}
