using System.Text.Json;
using SdrStack.Air.Lte;
using SdrStack.Lab.Decoding;
using SdrStack.Lab.Runs;

namespace SdrStack.Lab.Lte;

/// <summary>A MIB in a recording. Its cell lists it apart from the transport blocks.</summary>
internal sealed record MibBlock(double Seconds, bool IsTdd, int Frame, Mib Mib) : DecodedBlock(Seconds)
{
    public override CapturedPacket Packet => MacLte.Packet(IsTdd, false, Frame, 0, 0, CapturedPacket.Words(Mib.Word).AsSpan(1));

    public override string Line => $"sfn {Frame,4}.0  MIB  {Mib.Word:x6}";

    public override void WriteTo(Utf8JsonWriter json)
    {
    }
}

/// <summary>A transport block in a recording.</summary>
internal sealed record LteBlock(double Seconds, bool IsTdd, int Frame, int Subframe, int Rnti, Dci Dci, byte[] Octets) : DecodedBlock(Seconds)
{
    public override CapturedPacket Packet => MacLte.Packet(IsTdd, false, Frame, Subframe, Rnti, Octets);

    public override string Line => $"sfn {Frame,4}.{Subframe}  rnti {Rnti,5}  DCI {Format,-2}  MCS {Dci.Mcs,2}  {Convert.ToHexStringLower(Octets)}";

    private string Format => Dci.Format.ToString()["Format".Length..];

    public override void WriteTo(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteNumber("sfn", Frame);
        json.WriteNumber("subframe", Subframe);
        json.WriteNumber("rnti", Rnti);
        json.WriteString("dci", Format);
        json.WriteNumber("mcs", Dci.Mcs);
        if (IsTdd && Dci.Format != DciFormat.Format1C)
            json.WriteNumber("dai", Dci.Dai);
        else
            json.WriteNull("dai");
        json.WriteNumber("tbs", 8 * Octets.Length);
        json.WriteString("hex", Convert.ToHexStringLower(Octets));
        json.WriteEndObject();
    }
}
