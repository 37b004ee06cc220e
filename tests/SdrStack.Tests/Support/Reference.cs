using System.Text.Json.Nodes;

namespace SdrStack.Tests.Support;

/// <summary>Outside recordings and bit vectors, which are not part of the repository.</summary>
internal static class Reference
{
    public const string Variable = "SDRSTACK_REFERENCE";

    public static string File(string name) => Path.Join(Environment.GetEnvironmentVariable(Variable), name);

    public static JsonNode Json(string name) => JsonNode.Parse(System.IO.File.ReadAllText(File(name)));

    public static string SkipUnless(string variable, string need) => string.IsNullOrEmpty(Environment.GetEnvironmentVariable(variable)) ? $"{variable} is not set; {need}" : null;
}

public sealed class ReferenceFactAttribute : FactAttribute
{
    public ReferenceFactAttribute() => Skip = Reference.SkipUnless(Reference.Variable, "it names the folder of reference data");
}

public sealed class ReferenceTheoryAttribute : TheoryAttribute
{
    public ReferenceTheoryAttribute() => Skip = new ReferenceFactAttribute().Skip;
}

public sealed class GrGsmFactAttribute : FactAttribute
{
    public GrGsmFactAttribute() => Skip = Reference.SkipUnless("SDRSTACK_GR_GSM", "./run-tests --peers installs gr-gsm and sets it");
}
