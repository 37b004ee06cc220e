using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace SdrStack.Cli;

/// <summary>A run's place on the terminal of standard error. People start both ends on one, and then neither may draw over the other's lines.</summary>
internal sealed partial class TerminalSeat : IDisposable
{
    private const int Shared = 1, Exclusive = 2, WithoutWaiting = 4;

    private readonly SafeFileHandle? _terminal;

    /// <summary>Opening the terminal anew takes a shared lock on it, which other runs can see.</summary>
    public TerminalSeat()
    {
        try
        {
            _terminal = OperatingSystem.IsLinux() ? File.OpenHandle("/proc/self/fd/2", FileMode.Open, FileAccess.Write, FileShare.ReadWrite) : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Another user's terminal, as after su, can be written but not opened.
        }

        _ = _terminal is null ? 0 : Lock(_terminal, Shared);
    }

    /// <summary>Whether this run is in the foreground, and no other is on the terminal.</summary>
    public bool IsAlone()
    {
        if (!OperatingSystem.IsWindows() && ForegroundGroup(2) != OwnGroup())
            return false;
        if (_terminal is null)
            return true;
        bool alone = Lock(_terminal, Exclusive | WithoutWaiting) == 0;
        _ = Lock(_terminal, Shared);
        return alone;
    }

    public void Dispose() => _terminal?.Dispose();

    [LibraryImport("libc", EntryPoint = "flock")]
    private static partial int Lock(SafeFileHandle file, int operation);

    [LibraryImport("libc", EntryPoint = "tcgetpgrp")]
    private static partial int ForegroundGroup(int file);

    [LibraryImport("libc", EntryPoint = "getpgrp")]
    private static partial int OwnGroup();
}
