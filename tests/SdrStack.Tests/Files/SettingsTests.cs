using SdrStack.Tests.Support;

namespace SdrStack.Tests.Files;

public class SettingsTests : Sandbox
{
    [Theory]
    [InlineData("\"sed\": 1", "line 4: unknown key 'sed'; did you mean 'seed'?")]
    [InlineData("\"sede\": null", "line 4: unknown key 'sede'; did you mean 'seed'?")]
    [InlineData("\"snr\": 1", "line 4: unknown key 'snr'; did you mean 'channel.snr'?")]
    [InlineData("\"cell\": {\n\"timing\": 1 }", "line 5: unknown key 'cell.timing'; the nearest is '")]
    [InlineData("\"handsets\": [{},\n{ \"pmp\": 1 }]", "line 5: unknown key 'handsets[1].pmp'; did you mean 'ppm'?")]
    [InlineData("\"seconds\": \"1,500\"", "line 4: seconds (1,500) cannot be read: a comma in a number is ambiguous")]
    [InlineData("\"seconds\": 1,5", "line 4: not valid JSON", "a comma in a number")]
    [InlineData("\"seconds\": 1e30", "line 4: seconds (1e30) must be from 0.001 to")]
    [InlineData("\"handsets\": 1e9", "line 4: handsets (1e9) must be from 1 to")]
    [InlineData("\"cell\": { \"timeslots\": [1, 9] }", "line 4: cell.timeslots (9) must be from")]
    [InlineData("\"cell\": { \"frequency\": \"935,2M\" }", "line 4: cell.frequency")]
    [InlineData("\"channel\": { \"fading\": \"tv50\" }", "line 4: channel.fading: 'tv50' is no fading profile")]
    [InlineData("\"AIR\": \"lte\"", "line 4: 'AIR' is given twice in one object, first on line 3")]
    [InlineData("\"description\": \"\\ud800\"", "line 4: a \\u escape")]
    public void AMistakeIsNamedWithItsFileAndLine(string member, params string[] words)
    {
        foreach (string newLine in (string[])["\n", "\r\n", "\r"])
            Run("link", Write("s.json", $"/* one\ntwo */ {{ // \"a\"\n\"air\": \"gsm\",\n{member}\n}}".Replace("\n", newLine))).Refused(2, [$"s.json, {words[0]}", .. newLine == "\r" ? [] : words[1..]]);
    }

    [Fact]
    public void AMisspeltKeyThatIsNeededIsPointedOut() => Run("link", Write("s.json", "{\n\"ari\": \"gsm\" }")).Refused(2, "s.json, line 2", "by 'ari', did you mean 'air'?");

    [Fact]
    public void AValueFromTheCommandLineIsNotBlamedOnALine() => Run("link", Write("s.json", "{ \"air\": \"gsm\", \"seed\": 1 }"), "--set", "seed=x").Refused(2, "s.json: seed (x)");

    [Fact]
    public void ARadiosMistakeHasItsLine() =>
        Run("cable", "--radio", "a", "--config", Write("c.json", "{ \"radios\": { \"a\": {\n\"args\": \"driver=lime\",\n\"masterClockHz\": 26 } } }")).Refused(2, "c.json, line 3", "did you mean 26M?");

    [Fact]
    public void OversizedAndOverNestedFilesAreRefusedByTheirLimits()
    {
        Run("link", Write("a.json", $"{{ \"air\": \"gsm\" {new string(' ', 1 << 20)} }}")).Refused(2, "the limit is 1 MiB");
        Run("link", "/dev/zero").Refused(2, "the limit is 1 MiB");
        Run("link", Write("b.json", $"{{ \"air\":\n{new string('[', 100_000)}")).Refused(2, "b.json, line 2", "more than 32 deep");
        Assert.InRange(Run("link", Write("c.json", $"{{ \"air\": \"gsm\", \"{new string('k', 500_000)}\": 1 }}")).Errors.Length, 100, 500);
    }
}
