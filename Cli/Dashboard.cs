using System.Collections.Concurrent;
using SdrStack.Lab.Live;
using Spectre.Console;

namespace SdrStack.Cli;

/// <summary>Redraws a running link on standard error, from a thread of its own, for as long as it has the terminal to itself. Log lines scroll above it.</summary>
internal sealed class Dashboard : IDisposable
{
    // A run that is over by then is not worth a flicker.
    private static readonly TimeSpan Delay = TimeSpan.FromSeconds(0.4), Interval = TimeSpan.FromSeconds(0.25);

    private readonly ManualResetEventSlim _ended = new();
    private readonly Thread _thread;

    public Dashboard(RunMonitor monitor, TerminalSeat seat)
    {
        _thread = new(() => Show(monitor, seat)) { Name = "dashboard", IsBackground = true };
        _thread.Start();
    }

    /// <summary>Leaves nothing of it on the screen.</summary>
    public void Dispose()
    {
        _ended.Set();
        _thread.Join();
        _ended.Dispose();
    }

    private void Show(RunMonitor monitor, TerminalSeat seat)
    {
        if (_ended.Wait(Delay) || !seat.IsAlone())
            return;
        IAnsiConsole console = AnsiConsole.Create(new()
        {
            Out = new AnsiConsoleOutput(Console.Error),
            Ansi = AnsiSupport.Yes,
            Interactive = InteractionSupport.Yes,
            Enrichment = new() { UseDefaultEnrichers = false },
        });
        ConcurrentQueue<string> log = new();
        Output.LogDiversion = log.Enqueue;
        try
        {
            console.Live(Text.Empty).AutoClear(true).Overflow(VerticalOverflow.Crop).Cropping(VerticalOverflowCropping.Bottom).Start(live =>
            {
                do
                {
                    // A line is written where the picture began, which is erased first.
                    while (log.TryDequeue(out string? line))
                        console.Write(new ControlCode($"\e[0J{line}\n"));
                    if (monitor.Frame() is LiveFrame frame)
                        live.UpdateTarget(DashboardPanel.Draw(frame, console.Profile.Width, console.Profile.Capabilities.Unicode));
                }
                while (!_ended.Wait(Interval) && seat.IsAlone());
            });
        }
        catch (IOException)
        {
            // The terminal has gone, and the run must still end tidily.
            log.Clear();
        }

        Output.LogDiversion = null;
        while (log.TryDequeue(out string? line))
            Console.Error.WriteLine(line);
    }
}
