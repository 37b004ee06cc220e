using SdrStack.Radio.Dsp;

namespace SdrStack.Radio.Channel;

/// <summary>The way from one station to another.</summary>
internal sealed record PathSettings(double CarrierHz, double GainDb = 0, double DelaySeconds = 0, FadingProfile? Fading = null);

/// <summary>One transmit antenna as one receive antenna hears it: delayed, on another clock, faded and off frequency.</summary>
internal sealed class Propagation
{
    private readonly Medium _medium;
    private readonly SampleHistory _sent;
    private readonly Oscillator _transmitter, _receiver;
    private readonly PathSettings _settings;
    private readonly Fader? _fader;
    private readonly Iq[] _arrived, _faded;
    private readonly double _phase;
    private readonly float _gain;

    public Propagation(Medium medium, SampleHistory sent, Oscillator transmitter, Oscillator receiver, PathSettings settings, Prng random)
    {
        (_medium, _sent, _transmitter, _receiver, _settings) = (medium, sent, transmitter, receiver, settings);
        _phase = random.NextDouble();
        _gain = (float)Decibels.ToAmplitude(settings.GainDb);
        _fader = settings.Fading is null ? null : new(settings.Fading, medium.SampleRate, random);
        _arrived = new Iq[medium.LargestBlock + (_fader?.Length ?? 0)];
        _faded = new Iq[medium.LargestBlock];
    }

    /// <summary>Adds what arrives from the receiver's sample <paramref name="time"/> on.</summary>
    public void AddTo(long time, Span<Iq> received)
    {
        double rate = _medium.SampleRate;
        double start = _receiver.True(time / rate), end = _receiver.True((time + received.Length) / rate);
        double position = rate * _transmitter.Local(start - _settings.DelaySeconds);
        double step = ((rate * _transmitter.Local(end - _settings.DelaySeconds)) - position) / received.Length;

        int extra = _fader is null ? 0 : _fader.Length - 1;
        if (_fader is not null)
            position -= (extra - Fader.Lookahead) * step;
        Span<Iq> signal = _arrived.AsSpan(0, received.Length + extra);
        int reach = _medium.Filter.Reach + 2;
        if (Signal.IsSilent(_sent.Slice((long)position - reach, (int)(signal.Length * step) + (2 * reach))))
            return;

        _sent.Read(_medium.Filter, position, step, signal);
        if (_fader is not null)
        {
            _fader.Apply(time, signal, _faded.AsSpan(0, received.Length));
            signal = _faded.AsSpan(0, received.Length);
        }

        double phase = CarrierTurns(start);
        Mixer.Mix(signal, signal, _phase + phase, (CarrierTurns(end) - phase) / signal.Length, _gain);
        Signal.Add(signal, received);
    }

    private double CarrierTurns(double seconds) =>
        _settings.CarrierHz * (_transmitter.Gain(seconds - _settings.DelaySeconds) - _receiver.Gain(seconds));
}
