using System.Diagnostics;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;
using SdrStack.Benchmarks;
using SdrStack.Benchmarks.Peers;
using SdrStack.Benchmarks.Runs;

if (args is [string name, .. string[] scenarios] && WholeRuns.ByName.TryGetValue(name, out var run))
    return run(scenario => scenarios.Length == 0 || scenarios.Contains(scenario)) ? 0 : 1;

// One process on one core, so that we and the peers meet the same machine.
if (OperatingSystem.IsLinux() || OperatingSystem.IsWindows())
    Process.GetCurrentProcess().ProcessorAffinity &= -Process.GetCurrentProcess().ProcessorAffinity;
if (!Peer.HasTrx)
    Console.WriteLine($"osmo-trx is left out: set {Peer.TreeVariable} to a built source tree.");
if (!Peer.HasCoding)
    Console.WriteLine("libosmocoding is left out: install libosmocoding0.");
if (!Srsran.IsThere)
    Console.WriteLine($"srsRAN is left out: set {Srsran.BuildVariable} to its build folder.");
if (!Fftw.IsThere)
    Console.WriteLine("FFTW is left out: install libfftw3-single3.");
if (!Volk.IsThere)
    Console.WriteLine("VOLK is left out: install libvolk2.5.");

IConfig config = DefaultConfig.Instance
    .AddJob(Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithIterationTime(TimeInterval.FromMilliseconds(200)).WithWarmupCount(2).WithIterationCount(15))
    .AddDiagnoser(MemoryDiagnoser.Default)
    .AddColumn(StatisticColumn.Median, new RealTimeColumn())
    .AddFilter(new SimpleFilter(benchmark => benchmark.Descriptor.WorkloadMethod.Name switch { "OsmoTrx" => Peer.HasTrx, "Libosmocoding" => Peer.HasCoding, "Srsran" => Srsran.IsThere, "Fftw" => Fftw.IsThere, "Volk" => Volk.IsThere, _ => true }))
    .WithOptions(ConfigOptions.DisableLogFile);
if (args is ["ratios", .. string[] names])
    return Ratios.Run(config, benchmark => names.Length == 0 || names.Contains(benchmark)) ? 0 : 1;
var summaries = BenchmarkSwitcher.FromAssembly(typeof(Peer).Assembly).Run(args.Length > 0 ? args : ["--filter", "*"], config);
return summaries.All(summary => !summary.HasCriticalValidationErrors && summary.Reports.All(report => report.Success)) ? 0 : 1;
