using System.Diagnostics;
using System.Runtime.InteropServices;
using SdrStack.Radio;

namespace SdrStack.Benchmarks.Peers;

/// <summary>srsRAN 4G's PHY, from a tree that the user has built, to be timed beside ours.</summary>
internal static unsafe class Srsran
{
    /// <summary>Names its CMake build folder, configured with position-independent code.</summary>
    public const string BuildVariable = "SDRSTACK_SRSRAN";

    private static readonly nint Library = Load();

    public static bool IsThere => Library != 0;

    public static delegate* unmanaged<int, byte*, void> Turbo { get; } = (delegate* unmanaged<int, byte*, void>)Find("adapter_turbo");

    public static delegate* unmanaged<float*, byte*, int, void> Viterbi { get; } = (delegate* unmanaged<float*, byte*, int, void>)Find("adapter_viterbi");

    public static delegate* unmanaged<int, int, Iq*> Cell { get; } = (delegate* unmanaged<int, int, Iq*>)Find("adapter_cell");

    public static delegate* unmanaged<byte*, Iq*> Encode { get; } = (delegate* unmanaged<byte*, Iq*>)Find("adapter_encode");

    public static delegate* unmanaged<byte*, int> Decode { get; } = (delegate* unmanaged<byte*, int>)Find("adapter_decode");

    private static nint Find(string name) => Library == 0 ? 0 : NativeLibrary.GetExport(Library, name);

    // Its structures' layout depends on the vector extensions that it was built for, so the adapter takes the same definitions.
    private static nint Load()
    {
        if (Environment.GetEnvironmentVariable(BuildVariable) is not { Length: > 0 } build)
            return 0;
        string adapter = Path.Join(AppContext.BaseDirectory, $"libSrsranAdapter{Environment.ProcessId}.so"), flags = Path.Join(build, "lib/src/phy/enb/CMakeFiles/srsran_enb.dir/flags.make");
        IEnumerable<string> options = (File.Exists(flags) ? File.ReadLines(flags) : throw new InvalidOperationException($"{BuildVariable} names no build folder of srsRAN 4G: {build}"))
            .SelectMany(line => line.Split(' ')).Where(word => word is ['-', 'D' or 'I' or 'm', ..]);
        using var compiler = Process.Start("gcc",
        [
            "-O2", "-shared", "-fPIC", .. options, Path.Join(AppContext.BaseDirectory, "Peers/srsran_adapter.c"), Path.Join(build, "lib/src/phy/libsrsran_phy.a"), "-lfftw3f", "-lstdc++", "-lm", "-o", adapter,
        ]);
        compiler.WaitForExit();
        nint library = compiler.ExitCode == 0 ? NativeLibrary.Load(adapter) : throw new InvalidOperationException($"The adapter could not be linked with {build}.");
        File.Delete(adapter);
        return ((delegate* unmanaged<int>)NativeLibrary.GetExport(library, "adapter_start"))() != 0 ? library : throw new InvalidOperationException("srsRAN did not start.");
    }
}
