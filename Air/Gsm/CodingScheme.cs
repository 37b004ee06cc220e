namespace SdrStack.Air.Gsm;

/// <summary>GPRS's coding schemes, from the most robust. BCCH, CCCH and PACCH use CS-1.</summary>
internal enum CodingScheme
{
    Cs1,
    Cs2,
    Cs3,
    Cs4,
}
