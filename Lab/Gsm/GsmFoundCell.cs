using System.Text.Json;
using System.Text.Json.Nodes;
using SdrStack.Air.Gsm;
using SdrStack.Air.Gsm.Messages;
using SdrStack.Hardware.Settings;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Runs;
using SdrStack.PhyRx.Gsm;
using SdrStack.Radio;
using SdrStack.Stations;
using SdrStack.Stations.Gsm;

namespace SdrStack.Lab.Gsm;

/// <summary>A broadcast carrier in a recording.</summary>
/// <param name="Signal">The recording.</param>
/// <param name="Bsic">What its SCH said.</param>
/// <param name="TunedHz">The offset from the centre at which it was looked for.</param>
/// <param name="OffsetHz">The offset at which it was found.</param>
/// <param name="Power">In the recording's own scale.</param>
/// <param name="Snr">Of the SCH burst by which it was found.</param>
internal sealed record GsmFoundCell(CleanSignal Signal, Bsic Bsic, double TunedHz, double OffsetHz, double Power, double Snr) : IFoundCell
{
    private const int ReplayFrames = 110;

    public CellReport Decode(DecodeHints hints, Action<DecodedBlock> deliver)
    {
        Reader reader = new(this, deliver);
        foreach (ReadOnlyMemory<Iq> block in Signal.Tune(TunedHz, GsmTiming.SampleRate, WideStream.CarrierWidth, 0, double.MaxValue))
            reader.Receiver.Process(block.Span);
        return reader.Report();
    }

    /// <summary>Lists BCCH and packet blocks. CCCH blocks and dedicated signalling name subscribers, and are only counted or left out.</summary>
    private sealed class Reader : IDownlinkListener
    {
        private readonly GsmFoundCell _cell;
        private readonly Action<DecodedBlock> _deliver;
        private readonly SortedSet<string> _messages = new(StringComparer.Ordinal);
        private readonly long[] _schemes = new long[4];
        private readonly bool[] _isPacket = new bool[TdmaFrame.Timeslots];
        private (LocationArea Area, int? CellId)? _identity;
        private long _bcch, _ccch;
        private int _timeslots;
        private double _snrSum, _offsetHz, _frameLength = GsmTiming.FrameSamples;

        public Reader(GsmFoundCell cell, Action<DecodedBlock> deliver) =>
            (_cell, _deliver, _offsetHz, Receiver) = (cell, deliver, cell.OffsetHz, new(this, ReplayFrames, onlyIfFound: true));

        public DownlinkReceiver Receiver { get; }

        public int Timeslots => Receiver.Cell == _cell.Bsic ? 0xFE : 0;

        private GsmCarrier? Carrier => _cell.Signal.FrequencyHz is double centre ? GsmBand.Nearest(centre + _offsetHz) : null;

        public void OnBeaconBlock(TdmaFrame first, ReadOnlySpan<byte> octets, BlockCollector signal)
        {
            if (Receiver.Cell != _cell.Bsic || !IsWhole(first))
                return;
            (_snrSum, _offsetHz, _frameLength) = (_snrSum + signal.Snr, _cell.TunedHz + Receiver.Clock.FrequencyHz, Receiver.Clock.FrameLength);
            if (first.Beacon != BeaconRole.Bcch)
            {
                _ccch++;
                return;
            }

            _bcch++;
            if (RadioResource.TypeOf(octets) is RrMessage type)
                _messages.Add(Enum.IsDefined(type) ? type.ToString().Replace("SystemInformation", "", StringComparison.Ordinal) : "others");
            _identity = SystemInformation.ReadIdentity(octets) is (LocationArea area, var cellId) ? (area, cellId ?? _identity?.CellId) : _identity;
            Deliver(first, 0, GsmChannel.Bcch, CodingScheme.Cs1, null, octets, signal);
        }

        public void OnPacketBlock(RadioBlock block, int timeslot, PacketDecodeResult result, ReadOnlySpan<byte> octets, BlockCollector signal)
        {
            if (!result.Passed || !BlockDecoder.IsPlausible(result, signal.Soft) || !IsWhole(block.FirstFrame))
                return;

            // An SDCCH has the same code, and its blocks now and then fall on those of the 52-multiframe.
            _isPacket[timeslot] |= result.Scheme != CodingScheme.Cs1 || block.FirstFrame.T3 % 4 != 0;
            if (!_isPacket[timeslot] && (LooksLikeLapdm(octets) || LooksLikeLapdm(octets[2..])))
                return;
            _schemes[(int)result.Scheme]++;
            _timeslots |= 1 << timeslot;
            Deliver(block.FirstFrame, timeslot, GsmChannel.Pdtch, result.Scheme, result.Usf, octets, signal);
        }

        public CellReport Report()
        {
            int[] timeslots = [.. TdmaFrame.TimeslotsIn(_timeslots)];
            double clockPpm = 1e6 * ((_frameLength / GsmTiming.FrameSamples) - 1);
            double? snrDb = _bcch + _ccch > 0 ? Math.Round(Decibels.FromPower(_snrSum / (_bcch + _ccch)), 1) : null, frequencyHz = _cell.Signal.FrequencyHz + _offsetHz;
            double? ppm = 1e6 * (Carrier?.DownlinkHz - frequencyHz) / frequencyHz;

            // The frames' length measures the same oscillator more coarsely, but without the channel raster's ambiguity.
            string? warning = Math.Abs(clockPpm - ppm ?? 0) * 1e-6 * frequencyHz > GsmTiming.ChannelSpacingHz / 2
                ? $"the channel of BSIC {_cell.Bsic.Value} is ambiguous: the sample clock is about {clockPpm:0} ppm off, which would move the carrier by more than half a channel"
                : null;
            GsmCarrier? carrier = warning is null ? Carrier : null;
            JsonObject figures = new()
            {
                ["bsic"] = _cell.Bsic.Value,
                ["cfoHz"] = Math.Round(_offsetHz, 1),
                ["frequencyHz"] = frequencyHz is double hz ? Math.Round(hz, 1) : null,
                ["arfcn"] = carrier?.Arfcn,
                ["ppm"] = carrier is null ? null : Math.Round(ppm!.Value, 3),
                ["sampleClockPpm"] = Math.Round(clockPpm, 1),
                ["snrDb"] = snrDb,
                ["network"] = _identity?.Area.Network.ToString(),
                ["lac"] = _identity?.Area.Code,
                ["cellId"] = _identity?.CellId,
                ["pdchTimeslot"] = timeslots.Length > 0 ? timeslots[0] : null,
                ["pdchTimeslots"] = new JsonArray([.. timeslots.Select(timeslot => JsonValue.Create(timeslot))]),
                ["ccchBlocks"] = _ccch,
            };
            string?[] lines =
            [
                $"GSM cell with BSIC {_cell.Bsic.Value}, {Quantity.Hertz(Math.Round(Math.Abs(_offsetHz)))} {(_offsetHz < 0 ? "below" : "above")} the centre"
                    + (carrier is null ? "" : $": ARFCN {carrier.Value.Arfcn}, receiver {(ppm < 0 ? '-' : '+')}{Math.Abs(ppm!.Value):0.00} ppm") + (snrDb is null ? "" : $", SNR {snrDb:0.0} dB"),
                _identity is (LocationArea area, var cellId) ? $"network {area.Network}, LAC {area.Code}" + (cellId is null ? "" : $", cell {cellId}") : null,
                $"{_bcch} BCCH blocks{(_bcch > 0 ? $" (System Information {string.Join(", ", _messages.OrderBy(name => name.Length))})" : "")}, {_ccch} CCCH blocks",
                timeslots.Length == 0 ? "no packet blocks" : $"{_schemes.Sum()} packet blocks on timeslot{(timeslots.Length > 1 ? "s" : "")} {string.Join(' ', timeslots)}: "
                    + string.Join(", ", _schemes.Select((count, scheme) => count > 0 ? $"{count} CS-{scheme + 1}" : null).OfType<string>()),
            ];
            return new(figures, [.. lines.OfType<string>()], warning);
        }

        private static bool LooksLikeLapdm(ReadOnlySpan<byte> frame) => frame[0] is 0x01 or 0x03 or 0x0D or 0x0F && (frame[2] & 1) == 1 && frame[2] >> 2 <= 20;

        // A block that the recording's edge cuts into can decode or not by chance, so it is left out always.
        private bool IsWhole(TdmaFrame first)
        {
            const double Slack = 2 * GsmTiming.FirstBitCentre;
            return Receiver.Clock.StartOf(first) >= -Slack && Receiver.Clock.StartOf(first.After(BlockFormat.Bursts)) <= (_cell.Signal.Seconds * GsmTiming.SampleRate) + Slack;
        }

        private void Deliver(TdmaFrame first, int timeslot, GsmChannel channel, CodingScheme scheme, int? usf, ReadOnlySpan<byte> octets, BlockCollector signal)
        {
            StationEvent received = new(EventKind.BlockReceived, 0, first.Number, (byte)channel, timeslot, (float)signal.SnrDb);
            _deliver(new GsmBlock(Receiver.Clock.StartOf(first, timeslot) / GsmTiming.SampleRate, this, received, scheme, usf, octets.ToArray()));
        }

        private sealed record GsmBlock(double Seconds, Reader From, StationEvent Event, CodingScheme Scheme, int? Usf, byte[] Octets) : DecodedBlock(Seconds)
        {
            private string Channel => Event.Channel == (byte)GsmChannel.Bcch ? "bcch" : "pdtch";

            public override CapturedPacket Packet => Gsmtap.Packet(From.Carrier, Event, false, Octets);

            public override string Line => $"fn {Event.Frame,7}  ts {Event.Index}  {Channel,-5}  CS-{(int)Scheme + 1}  usf {(object?)Usf ?? "-"}  {Convert.ToHexStringLower(Octets)}";

            public override void WriteTo(Utf8JsonWriter json)
            {
                json.WriteStartObject();
                json.WriteNumber("fn", Event.Frame);
                json.WriteNumber("ts", Event.Index);
                json.WriteString("channel", Channel);
                json.WriteNumber("cs", (int)Scheme + 1);
                if (Usf is int usf)
                    json.WriteNumber("usf", usf);
                else
                    json.WriteNull("usf");
                json.WriteString("hex", Convert.ToHexStringLower(Octets));
                json.WriteEndObject();
            }
        }
    }
}
