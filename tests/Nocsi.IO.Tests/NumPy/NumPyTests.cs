using System.Numerics;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

public sealed class NumPyTests
{
    [Fact]
    public void Every_numeric_type_reads_in_both_byte_orders()
    {
        using ArrayFile file = ArrayFile.Open(Fixture("dtypes.npz"));

        Assert.Equal(26, file.Arrays.Count);
        Assert.All(file.Arrays, array => Assert.Equal([Complex.Zero, 1, 100], array.Values()));
    }

    [Fact]
    public void Text_objects_and_dates_are_passed_over()
    {
        using ArrayFile file = ArrayFile.Open(Fixture("stored.npz"));

        Assert.Equal(["received", "sent", "snr"], file.Arrays.Select(array => array.Name));
        Assert.Equal(["note", "things", "day"], file.PassedOver.Select(entry => entry.Name));
        Assert.Equal([3], file.Get("snr").Values());
    }

    [Theory]
    [InlineData(1_000_000_000_000, "needs 96000000000000 bytes")]
    [InlineData(long.MaxValue, "impossible shape")]
    public void A_header_that_claims_too_much_is_refused(long blocks, string message)
    {
        using var folder = new TempFolder();
        Refused(() => ArrayFile.Open(folder.WriteNpy("<c8", [blocks, 3, 4], new byte[96])), message);
    }

    [Fact]
    public void A_second_array_in_the_same_file_is_reported()
    {
        using var folder = new TempFolder();
        byte[] bytes = File.ReadAllBytes(Fixture("c64.npy"));
        using ArrayFile file = ArrayFile.Open(folder.Write("twice.npy", [.. bytes, .. bytes]));

        Assert.StartsWith($"{bytes.Length} bytes follow", Assert.Single(file.Notes), StringComparison.Ordinal);
    }
}
