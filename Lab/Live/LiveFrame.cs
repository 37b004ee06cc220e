using SdrStack.Lab.Runs;

namespace SdrStack.Lab.Live;

/// <summary>All that is shown of a run at one moment.</summary>
/// <param name="Report">The run's report so far.</param>
/// <param name="Seconds">The air time.</param>
/// <param name="Times">When each of the rates was measured.</param>
/// <param name="Directions">The downlink and the uplink.</param>
/// <param name="Schedule">The latest blocks.</param>
/// <param name="Events">The latest events, in words.</param>
internal sealed record LiveFrame(RunReport Report, double Seconds, double[] Times, DirectionView[] Directions, ScheduleView Schedule, string[] Events);

/// <param name="Name">Which direction.</param>
/// <param name="ThroughputBps">At each of the frame's times.</param>
/// <param name="BlockErrorRate">Likewise.</param>
/// <param name="Receiver">The first that hears it, if one is in this process.</param>
internal sealed record DirectionView(string Name, double[] ThroughputBps, double[] BlockErrorRate, ReceiverView? Receiver);

/// <param name="Station">Whose.</param>
/// <param name="FrequencyHz">The spectrum's centre.</param>
/// <param name="SampleRate">Its width.</param>
/// <param name="SpectrumDb">In dBFS for each bin, from the lowest frequency up.</param>
/// <param name="Waterfall">Rows of such bins, the newest first, in half decibels below full scale.</param>
/// <param name="Symbols">I and Q of the latest equalised symbols, in turn.</param>
/// <param name="EvmPercent">Over the whole run.</param>
internal sealed record ReceiverView(string Station, double FrequencyHz, double SampleRate, float[] SpectrumDb, byte[] Waterfall, float[] Symbols, double? EvmPercent);

/// <summary>The blocks of a stretch of air time.</summary>
internal sealed record ScheduleView(double From, double To, Mark[] Marks);
