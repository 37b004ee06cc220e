using System.Text.RegularExpressions;
using SdrStack.Lab.Hopping;
using SdrStack.Tests.Support;

namespace SdrStack.Tests.Hopping;

public class HopCommandTests : Sandbox
{
    [Fact]
    public void ItPrintsThePermutation()
    {
        Assert.Equal("[5,0,2,6,1,3,4,7]", Run("hop", "--seed", "0xABCDE", "--size", "8", "--json").Expect(0)["permutation"].ToJsonString());
        Assert.Equal("8 9 12 5 11 3 6 0 4 10 1 2 7\n", Run("hop", "--seed", "74565", "--size", "13").Output);
        Assert.Equal("0\n", Run("hop", "--seed", "1", "--size", "1").Output);
        Assert.Equal(65536, Run("hop", "--seed", "0xFFFFF", "--size", "65536", "--json").Expect(0)["permutation"].AsArray().Count);
    }

    [Theory]
    [InlineData("--seed 0x100000 --size 8", "20 bits", "1048575")]
    [InlineData("--seed 0 --size 8", "--seed", "never 0")]
    [InlineData("--seed 1 --size 0", "--size", "1 to 65536")]
    [InlineData("--seed 1 --size 65537", "--size", "1 to 65536")]
    [InlineData("--seed 1", "--size", "required")]
    [InlineData("--seed 1 --size 8 --hops 4", "--hops", "--plot")]
    [InlineData("--seed 1 --size 2 --ports 3 --plot a.png", "--ports 3", "--size")]
    [InlineData("--seed 1 --size 2 --plot a.gif", ".png", ".svg")]
    public void AMistakeIsRefusedWithItsLimit(string args, string subject, string limit) => Run(["hop", .. args.Split(' ')]).Refused(2, subject, limit);

    [Fact]
    public void ThePictureHasATileForEachPortInEachHop()
    {
        Run("hop", "--seed", "0xABCDE", "--size", "8", "--hops", "12", "--ports", "3", "--plot", In("a.svg")).Expect(0);

        // The first port's colour, in each hop and once in the legend.
        Assert.Equal(12 + 1, Regex.Count(File.ReadAllText(In("a.svg")), "fill=\"#1F77B4\""));
        int[][] pattern = HopPicture.Pattern(0xABCDE, 8, 12, 3);
        Assert.Equal([5, 0, 2], pattern[0]);
        Assert.InRange(pattern.DistinctBy(places => string.Join(' ', places)).Count(), 10, 12);
    }
}
