using SdrStack.Air.Ofdma;
using SdrStack.PhyRx.Ofdma;
using SdrStack.PhyTx.Ofdma;
using SdrStack.Radio;
using SdrStack.Radio.Channel;
using SdrStack.Radio.Dsp;
using SdrStack.Stations.Ofdma;

namespace SdrStack.Lab.Ofdma;

/// <summary>
/// Carries single forward frames of one carrier from the base station's transmitter to the handset's receiver, which
/// has the frame's time and frequency but estimates the channel and the noise. Each frame meets its own fade.
/// </summary>
internal sealed class FrameTrial
{
    private const int OwnSector = 1, OtherSector = 2, Margin = 64;

    private static readonly Numerology Numerology = new(1);

    private readonly CarrierHopping _hopping;
    private readonly PacketFormat _format;
    private readonly Prng _random;
    private readonly NoiseSource _noise;
    private readonly Fader? _fader;
    private readonly FrameBuilder[] _builder = FrameBuilder.For(Numerology);
    private readonly FrameReader[] _reader = FrameReader.For(Numerology);
    private readonly OfdmModulator _modulator = new(Numerology);
    private readonly OfdmDemodulator _demodulator = new(Numerology);
    private readonly Iq[] _sent = new Iq[Numerology.FrameSamples + (2 * Margin)];
    private readonly Timeline _timeline = new(Numerology.FrameSamples + (2 * Margin), 0);
    private readonly SampleHistory _history = new(0, Numerology.FrameSamples);
    private readonly byte[] _packets = new byte[PacketFormat.LargestOctets], _read = new byte[PacketFormat.LargestOctets];

    public FrameTrial(CarrierHopping hopping, PacketFormat format, FadingProfile? fading, Prng random)
    {
        (_hopping, _format, _random, _noise) = (hopping, format, random, new(random));
        _fader = fading is null ? null : new(fading, Numerology.SampleRate, random);
    }

    /// <summary>A neighbour sector's load, and its power over this one's. It hops in the same way, and does not fade.</summary>
    public (double Load, double GainDb)? Neighbour { get; init; }

    /// <summary>Sends one packet to each user, and counts those that did not arrive.</summary>
    public void Carry(ReadOnlySpan<PortRange> users, double snrDb, Span<long> errors)
    {
        Slot slot = Slot.FirstOf(_random.Next(Slot.Superframes)).After(1 + _random.Next(Slot.PerSuperframe - 1));
        int octets = _format.Octets(users[0].Groups, _hopping.CommonPilots);
        _random.Fill(_packets.AsSpan(0, users.Length * octets));
        _builder[0].Begin(Link.Forward, slot, OwnSector, _hopping with { Seed = OwnSector });
        for (int user = 0; user < users.Length; user++)
            _builder[0].Add(users[user], 1 + user, _packets.AsSpan(user * octets, octets), _format.BitsPerSymbol);

        Span<Iq> heard = _history.Append(Numerology.FrameSamples), sent = Modulate();
        if (_fader is null)
            sent.CopyTo(heard);
        else
            _fader.Apply((long)(_random.NextDouble() * 1e4 * Numerology.SampleRate), _sent.AsSpan(Margin + Fader.Lookahead + 1 - _fader.Length), heard);
        if (Neighbour is (double load, double gainDb))
        {
            _builder[0].Begin(Link.Forward, slot, OtherSector, _hopping with { Seed = OtherSector });
            NeighbourSector.Load(_builder[0], load, _random);
            Mixer.Mix(Modulate(), sent, _random.NextDouble(), 0, (float)Decibels.ToAmplitude(gainDb));
            Signal.Add(sent, heard);
        }

        _noise.Add(heard, OfdmModulator.NoisePower(Numerology, snrDb));
        _demodulator.Receive(_history, new(_history.End - heard.Length), _reader);
        _reader[0].Begin(Link.Forward, slot, OwnSector, _hopping with { Seed = OwnSector });
        Span<byte> read = _read.AsSpan(0, octets);
        for (int user = 0; user < users.Length; user++)
            errors[user] += _reader[0].Read(users[user], 1 + user, read, _format.BitsPerSymbol) && read.SequenceEqual(_packets.AsSpan(user * octets, octets)) ? 0 : 1;
    }

    private Span<Iq> Modulate()
    {
        _modulator.Send(_builder, new(_timeline.Time + Margin), _timeline);
        _timeline.Take(_sent);
        return _sent.AsSpan(Margin, Numerology.FrameSamples);
    }
}
