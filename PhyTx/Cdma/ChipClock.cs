using SdrStack.Air.Cdma;

namespace SdrStack.PhyTx.Cdma;

/// <summary>A run of chips in a station's own sample time.</summary>
/// <param name="Position">The centre of the first.</param>
/// <param name="Step">Samples from one to the next.</param>
/// <param name="Frequency">Of their carrier, in turns a sample.</param>
internal readonly record struct ChipClock(double Position, double Step = CdmaTiming.SamplesPerChip, double Frequency = 0)
{
    public ChipClock After(double chips) => this with { Position = Position + (chips * Step) };
}
