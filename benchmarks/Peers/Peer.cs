using System.Diagnostics;
using System.Runtime.InteropServices;

namespace SdrStack.Benchmarks.Peers;

/// <summary>Other projects' functions, loaded to be timed beside ours. The product never loads them.</summary>
internal static unsafe class Peer
{
    /// <summary>Names a source tree of osmo-trx that has been built with position-independent code.</summary>
    public const string TreeVariable = "SDRSTACK_OSMO_TRX";

    private static readonly nint Trx = LoadTrx();
    private static readonly nint Coding = NativeLibrary.TryLoad("libosmocoding.so.0", out nint library) ? library : 0;

    public static delegate* unmanaged<byte*, float*, void> Modulate { get; } = (delegate* unmanaged<byte*, float*, void>)Find(Trx, "adapter_modulate");

    public static delegate* unmanaged<float*, int, float*, int> Receive { get; } = (delegate* unmanaged<float*, int, float*, int>)Find(Trx, "adapter_receive");

    public static delegate* unmanaged<byte*, sbyte*, int*, int*, int> DecodeXcch { get; } = (delegate* unmanaged<byte*, sbyte*, int*, int*, int>)Find(Coding, "gsm0503_xcch_decode");

    public static bool HasTrx => Trx != 0;

    public static bool HasCoding => Coding != 0;

    private static nint Find(nint library, string name) => library == 0 ? 0 : NativeLibrary.GetExport(library, name);

    private static nint LoadTrx()
    {
        if (Environment.GetEnvironmentVariable(TreeVariable) is not { Length: > 0 } tree)
            return 0;
        string adapter = Path.Join(AppContext.BaseDirectory, "libOsmoTrxAdapter.so");
        string[] archives = ["Transceiver52M/.libs/libtransceiver_common.a", "Transceiver52M/arch/x86/.libs/libarch.a", "GSM/.libs/libGSM.a", "CommonLibs/.libs/libcommon.a"];
        using var compiler = Process.Start("g++",
        [
            "-O2", "-shared", "-fPIC", Path.Join(AppContext.BaseDirectory, "Peers/osmo_trx_adapter.cpp"), $"-I{tree}/Transceiver52M", $"-I{tree}/CommonLibs", $"-I{tree}/GSM",
            .. archives.Select(archive => Path.Join(tree, archive)), "-losmocore", "-ltalloc", "-lfftw3f", "-o", adapter,
        ]);
        compiler.WaitForExit();
        nint library = compiler.ExitCode == 0 ? NativeLibrary.Load(adapter) : throw new InvalidOperationException($"{TreeVariable} names no built osmo-trx: {tree}");
        return ((delegate* unmanaged<int>)Find(library, "adapter_start"))() != 0 ? library : throw new InvalidOperationException("osmo-trx did not start.");
    }
}
