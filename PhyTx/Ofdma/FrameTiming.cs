namespace SdrStack.PhyTx.Ofdma;

/// <summary>Where a frame lies in a station's own samples.</summary>
/// <param name="Start">Its first sample, which need not be a whole one.</param>
/// <param name="Stretch">The station's samples in one of the cell's.</param>
/// <param name="Frequency">How far it lies from the station's carrier, in turns a sample.</param>
internal readonly record struct FrameTiming(double Start, double Stretch = 1, double Frequency = 0);
