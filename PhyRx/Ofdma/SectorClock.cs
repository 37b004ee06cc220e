using SdrStack.Air.Ofdma;
using SdrStack.PhyTx.Ofdma;

namespace SdrStack.PhyRx.Ofdma;

/// <summary>A sector's time and frequency, as a handset follows them. One oscillator makes its carriers and its sample clock.</summary>
/// <param name="numerology">The sizes.</param>
/// <param name="forwardHz">The nominal carrier that it receives.</param>
/// <param name="reverseHz">The one that it sends.</param>
internal sealed class SectorClock(Numerology numerology, double forwardHz, double reverseHz)
{
    // The share of a frame's error that is corrected.
    private const double TimeGain = 0.03, FrequencyGain = 0.02;

    private (Slot Slot, double Start) _anchor;
    private double _frequency;

    public Superframe Superframe { get; } = new(numerology);

    /// <summary>How far the forward link lies from the handset's own idea of it.</summary>
    public double FrequencyHz => _frequency * numerology.SampleRate;

    public void Set(Duplex duplex, Slot slot, FrameTiming timing)
    {
        Superframe.Arrange(duplex);
        (_anchor, _frequency) = ((slot, timing.Start), timing.Frequency);
    }

    /// <summary>Where a slot is received.</summary>
    public FrameTiming Forward(Slot slot)
    {
        double stretch = 1 - (FrequencyHz / forwardHz);
        return new(_anchor.Start + ((Superframe.StartOf(slot) - Superframe.StartOf(_anchor.Slot)) * stretch), stretch, _frequency);
    }

    /// <summary>Where a slot is to be sent, with a timing advance in samples.</summary>
    public FrameTiming Reverse(Slot slot, int advance)
    {
        FrameTiming heard = Forward(slot);
        return new(heard.Start - advance, heard.Stretch, _frequency * reverseHz / forwardHz);
    }

    /// <summary>Follows the pilots of a frame that was decoded.</summary>
    public void Correct(Slot slot, PilotReport pilots)
    {
        _anchor = (slot, Forward(slot).Start + (TimeGain * pilots.Delay(numerology)));
        _frequency += FrequencyGain * pilots.Frequency(numerology);
    }
}
