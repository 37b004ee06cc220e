using System.Globalization;
using System.Reflection;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace SdrStack.Benchmarks;

/// <summary>Says how much air time one call of a benchmark handles.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class AirTimeAttribute(double seconds) : Attribute
{
    public double Seconds => seconds;
}

/// <summary>Air time over the median time taken.</summary>
internal sealed class RealTimeColumn : IColumn
{
    public string Id => nameof(RealTimeColumn);

    public string ColumnName => "x real time";

    public bool AlwaysShow => true;

    public ColumnCategory Category => ColumnCategory.Custom;

    public int PriorityInCategory => 0;

    public bool IsNumeric => true;

    public UnitType UnitType => UnitType.Dimensionless;

    public string Legend => "Air time over the median time taken";

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase) =>
        (1e9 * benchmarkCase.Descriptor.WorkloadMethod.GetCustomAttribute<AirTimeAttribute>()?.Seconds / summary[benchmarkCase]?.ResultStatistics?.Median)?.ToString("0.0", CultureInfo.InvariantCulture) ?? "-";

    public string GetValue(Summary summary, BenchmarkCase benchmarkCase, SummaryStyle style) => GetValue(summary, benchmarkCase);

    public bool IsDefault(Summary summary, BenchmarkCase benchmarkCase) => false;

    public bool IsAvailable(Summary summary) => summary.BenchmarksCases.Any(benchmark => benchmark.Descriptor.WorkloadMethod.IsDefined(typeof(AirTimeAttribute)));
}
