using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using SdrStack.Lab.Live;
using Spectre.Console;

namespace SdrStack.Cli;

/// <summary>Redraws a running link on standard error, from a thread of its own, and leaves nothing behind. Log lines scroll above it.</summary>
internal sealed partial class Dashboard : IDisposable
{
    // A run that is over by then is not worth a flicker.
    private static readonly TimeSpan Delay = TimeSpan.FromSeconds(0.4), Interval = TimeSpan.FromSeconds(0.25);

    private readonly ManualResetEventSlim _ended = new();
    private readonly ConcurrentQueue<string> _log = new();
    private readonly SafeFileHandle? _claim;
    private readonly Thread _thread;

    private Dashboard(RunMonitor monitor, SafeFileHandle? claim)
    {
        (_claim, Output.LogDiversion) = (claim, _log.Enqueue);
        _thread = new(() => Show(monitor)) { Name = "dashboard", IsBackground = true };
        _thread.Start();
    }

    /// <returns>Null unless standard error is a terminal that this process has to itself.</returns>
    public static Dashboard? TryStart(Output output, RunMonitor monitor)
    {
        if (!output.HasTerminal || Environment.GetEnvironmentVariable("TERM") == "dumb" || (!OperatingSystem.IsWindows() && ForegroundGroup(2) != OwnGroup()))
            return null;
        try
        {
            // A script may start both ends on one terminal, and the first to lock it draws.
            return new(monitor, OperatingSystem.IsLinux() ? File.OpenHandle("/proc/self/fd/2", FileMode.Open, FileAccess.Write, FileShare.None) : null);
        }
        catch (UnauthorizedAccessException)
        {
            return new(monitor, null);
        }
        catch (IOException)
        {
            return null;
        }
    }

    public void Dispose()
    {
        _ended.Set();
        _thread.Join();
        Output.LogDiversion = null;
        Flush(Console.Error.WriteLine);
        _claim?.Dispose();
        _ended.Dispose();
    }

    [LibraryImport("libc", EntryPoint = "tcgetpgrp")]
    private static partial int ForegroundGroup(int file);

    [LibraryImport("libc", EntryPoint = "getpgrp")]
    private static partial int OwnGroup();

    private void Flush(Action<string> write)
    {
        while (_log.TryDequeue(out string? line))
            write(line);
    }

    private void Show(RunMonitor monitor)
    {
        if (_ended.Wait(Delay))
            return;
        IAnsiConsole console = AnsiConsole.Create(new()
        {
            Out = new AnsiConsoleOutput(Console.Error),
            Ansi = AnsiSupport.Yes,
            Interactive = InteractionSupport.Yes,
            Enrichment = new() { UseDefaultEnrichers = false },
        });
        try
        {
            console.Live(Text.Empty).AutoClear(true).Overflow(VerticalOverflow.Crop).Cropping(VerticalOverflowCropping.Bottom).Start(live =>
            {
                do
                {
                    Flush(line => console.Write(new Text(line + "\n")));
                    if (monitor.Frame() is LiveFrame frame)
                        live.UpdateTarget(DashboardPanel.Draw(frame, console.Profile.Width, console.Profile.Capabilities.Unicode));
                }
                while (!_ended.Wait(Interval));
            });
        }
        catch (IOException)
        {
            // The terminal has gone, and the run must still end tidily.
        }
    }
}
