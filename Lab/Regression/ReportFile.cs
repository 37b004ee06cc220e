using SdrStack.Hardware.Files;
using SdrStack.Radio;

namespace SdrStack.Lab.Regression;

/// <summary>A report that is replaced whole after every scenario. However the suite ends, the last one that could be written is there.</summary>
internal sealed class ReportFile : IDisposable
{
    private readonly string _path;
    private readonly Func<SuiteReport, byte[]> _render;
    private OutputFile? _file;
    private string? _fault;
    private int _held, _ended;

    /// <summary>Opens the file, so that a bad name is found before the suite runs.</summary>
    public ReportFile(string path, Func<SuiteReport, byte[]> render)
    {
        (_path, _render, _file) = (path, render, new(path));
        IsRewritten = !_file.IsDirect;
    }

    /// <summary>False for a pipe or a device, which is written once, at the end.</summary>
    public bool IsRewritten { get; }

    public string? Folder => Path.GetDirectoryName(_path);

    public void Update(SuiteReport suite)
    {
        _ended++;
        if (IsRewritten)
            Write(suite);
    }

    /// <returns>What went wrong, if the file does not hold the whole report.</returns>
    public string? Finish(SuiteReport suite)
    {
        if (!IsRewritten)
            Write(suite);
        return _fault is null || _held == 0 ? _fault : $"{_fault}; it holds the results up to scenario {_held} of {suite.Cases.Count}";
    }

    public void Dispose() => _file?.Dispose();

    private void Write(SuiteReport suite)
    {
        try
        {
            using OutputFile file = _file ?? new(_path);
            _file = null;
            file.Write(_render(suite));
            file.Commit();
            (_fault, _held) = (null, _ended);
        }
        catch (Exception error) when (error is BadInputException or IOException)
        {
            _fault = error.Message;
        }
    }
}
