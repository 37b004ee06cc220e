using System.Diagnostics;
using System.Globalization;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Filters;

namespace SdrStack.Benchmarks.Peers;

/// <summary>gr-gsm in a Python process that stays up, so that its start-up is not timed. It inherits our one core.</summary>
internal sealed class GrGsm(string recording) : IDisposable
{
    /// <summary>Set to anything, it says that Debian's gr-gsm is installed.</summary>
    public const string Variable = "SDRSTACK_GR_GSM";

    // Its input stage, its receiver, and the decoder of timeslot 0, on a cf32 file at 4 samples a symbol. Each line that it
    // reads asks for a step, by turns: to build a fresh graph, and to run it.
    private const string Script = """
        import sys

        from gnuradio import blocks, gr, gsm

        RATE, CARRIER = 13e6 / 12, 938.4e6

        while sys.stdin.readline():
            graph = gr.top_block()
            source = blocks.file_source(gr.sizeof_gr_complex, sys.argv[1], False)
            channel = gsm.gsm_input(ppm=0, osr=4, fc=CARRIER, samp_rate_in=RATE)
            receiver, correction = gsm.receiver(4, [0], []), gsm.clock_offset_control(CARRIER, RATE)
            demapper, decoder, decoded = gsm.gsm_bcch_ccch_demapper(0), gsm.control_channels_decoder(), blocks.message_debug()
            graph.connect(source, channel, receiver)
            graph.msg_connect(receiver, "measurements", correction, "measurements")
            graph.msg_connect(correction, "ctrl", channel, "ctrl_in")
            graph.msg_connect(receiver, "C0", demapper, "bursts")
            graph.msg_connect(demapper, "bursts", decoder, "bursts")
            graph.msg_connect(decoder, "msgs", decoded, "store")
            print("answer 0", flush=True)

            if sys.stdin.readline():
                graph.run()
                print("answer", decoded.num_messages(), flush=True)
        """;

    private readonly Process _python = Process.Start(new ProcessStartInfo("/usr/bin/python3", ["-c", Script, recording])
    {
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
        // GNU Radio writes its preferences there.
        Environment = { ["HOME"] = Path.GetDirectoryName(recording) },
    })!;

    public static bool IsInstalled => !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(Variable));

    public void BuildGraph() => Ask();

    /// <returns>How many blocks of timeslot 0 it decoded.</returns>
    public int RunGraph() => Ask();

    public void Dispose()
    {
        _python.StandardInput.Close();
        _python.WaitForExit();
        _python.Dispose();
    }

    // GNU Radio logs to standard output too.
    private int Ask()
    {
        _python.StandardInput.WriteLine();
        while (_python.StandardOutput.ReadLine() is string line)
        {
            if (line.Split(' ') is ["answer", string number])
                return int.Parse(number, CultureInfo.InvariantCulture);
        }

        throw new InvalidOperationException($"{Variable} is set, but gr-gsm did not run.");
    }
}

/// <summary>Leaves a benchmark out where gr-gsm is not installed.</summary>
internal sealed class NeedsGrGsmAttribute() : FilterConfigBaseAttribute(new SimpleFilter(_ => GrGsm.IsInstalled));
