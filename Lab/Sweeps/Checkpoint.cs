using NLog;
using SdrStack.Lab.Runs;
using SdrStack.Radio;

namespace SdrStack.Lab.Sweeps;

/// <summary>Keeps a file up to date with a running sweep, so that no way of ending it loses more than a round.</summary>
internal sealed class Checkpoint(string path, string experiment)
{
    private static readonly Logger Log = LogManager.GetCurrentClassLogger();

    private bool _failing;

    public string Path => path;

    /// <summary>What an earlier run left, if anything.</summary>
    public SweepFile? Read() => File.Exists(path) && new FileInfo(path).Length > 0 ? SweepFile.Read(path) : null;

    /// <summary>A full disk does not end the sweep: there may be room again later, and the result is printed in any case.</summary>
    public void Update(Sweep sweep)
    {
        try
        {
            Documents.Write(path, SweepResult.Partial(experiment, sweep, sweep.Ledger.All.GroupBy(point => point.Curve, (name, points) => new Curve(name, [.. points.Select(point => point.ToPoint())]))));
            _failing = false;
        }
        catch (BadInputException error)
        {
            if (!_failing)
                Log.Warn($"{error.Message}; it keeps what it had, and the sweep goes on");
            _failing = true;
        }
    }
}
