using SdrStack.Hardware.Files;
using SdrStack.Lab.Runs;
using SdrStack.Radio;

namespace SdrStack.Lab.Sweeps;

/// <summary>The files of a sweep. They are opened first, so that a bad name is found before the work and not after it.</summary>
internal sealed class SweepOutputs : IDisposable
{
    private readonly Experiment _experiment;
    private readonly OutputFile? _table, _plot;
    private readonly bool _keepsCheckpoint;

    /// <param name="experiment">What runs.</param>
    /// <param name="csv">The table's file.</param>
    /// <param name="plot">The picture's.</param>
    /// <param name="save">The JSON result's.</param>
    /// <param name="resumes">Whether, without that, a checkpoint is kept beside another file until the sweep has ended.</param>
    public SweepOutputs(Experiment experiment, string? csv, string? plot, string? save, bool resumes)
    {
        (_experiment, _keepsCheckpoint) = (experiment, save is not null);
        if (plot is not null)
            SweepPlot.RequireFormat(plot);
        try
        {
            _table = csv is null ? null : new(csv);
            _plot = plot is null ? null : new(plot);
            using OutputFile? probe = save is null ? null : new(save);
            if (probe is { IsDirect: true })
                throw new BadInputException($"--save {save}: it must be an ordinary file, since it is replaced again and again; --json prints the same");
        }
        catch (BadInputException)
        {
            Dispose();
            throw;
        }

        save ??= resumes && new[] { _table, _plot }.FirstOrDefault(file => file is { IsDirect: false }) is OutputFile beside ? $"{beside.Path}.resume.json" : null;
        Checkpoint = save is null ? null : new(save, experiment.Name);
    }

    public Checkpoint? Checkpoint { get; }

    /// <summary>Writes every file that can be written, even if one fails. A sweep that was cut short replaces no table or plot.</summary>
    /// <returns>The partial table, if there is one.</returns>
    public IEnumerable<string> Commit(SweepResult result, bool cutShort)
    {
        List<string> failures = [], partial = [];
        if (_keepsCheckpoint || (cutShort && Checkpoint is not null))
            Try(() => Documents.Write(Checkpoint!.Path, result));
        if (_table is not null)
            Try(() => Finish(_table, result.ToCsv()));
        if (_plot is not null && !cutShort)
            Try(() => Finish(_plot, SweepPlot.Draw(_experiment, result, _plot.Path)));
        if (failures.Count > 0)
            throw new BadInputException(string.Join("; ", failures) + (File.Exists(Checkpoint?.Path) ? $"; the same command resumes from {Checkpoint.Path}" : "; the result is on standard output"));
        if (Checkpoint is not null && !_keepsCheckpoint && !cutShort)
            File.Delete(Checkpoint.Path);
        return partial;

        void Finish(OutputFile file, byte[] bytes)
        {
            file.Write(bytes);
            if (!cutShort)
                file.Commit();
            else if (file.KeepAsPartial() is string name)
                partial.Add(name);
        }

        void Try(Action write)
        {
            try
            {
                write();
            }
            catch (BadInputException error)
            {
                failures.Add(error.Message);
            }
        }
    }

    public void Dispose()
    {
        _table?.Dispose();
        _plot?.Dispose();
    }
}
