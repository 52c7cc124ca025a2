using System.Numerics;

namespace Nocsi.Tests.Modulation;

public sealed class PilotsTests
{
    [Fact]
    public void The_default_is_the_corner_in_the_last_slot() =>
        Assert.Equal([0, 0, Constellation.Qam16.Corner], Pilots.Last(Constellation.Qam16, 3).ForBlock(7).ToArray());

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    public void Orthogonal_pilots_are_orthogonal(int users)
    {
        Pilots pilots = Pilots.Orthogonal(Constellation.Qpsk, slots: 10, users);
        Complex[][] rows = [.. pilots.ForBlock(0).ToArray().Chunk(10)];
        Assert.Equal(10 - users, pilots.DataSlots);
        foreach ((Complex[] left, Complex[] right) in from left in rows from right in rows select (left, right))
        {
            Complex product = left.Zip(right, (a, b) => a * Complex.Conjugate(b)).Aggregate(Complex.Add);
            Assert.Equal(left == right ? users : 0, product.Magnitude, 1e-12);
        }
    }

    [Fact]
    public void Silence_beside_another_users_pilot_is_no_data() =>
        Assert.Equal(1, Pilots.Shared([1, 0, 0, 0, 1, 0], users: 2).DataSlots);

    [Fact]
    public void Unusable_pilots_are_refused()
    {
        Assert.Contains("no pilot", Refusal(() => Pilots.Shared([0, 0])));
        Assert.Contains("no pilot for user 1", Refusal(() => Pilots.Shared([1, 0, 0, 0], users: 2)));
        Assert.Contains("Block 1 (counting from 0) has no pilot", Refusal(() => Pilots.PerBlock([1, 0, 0, 0], slots: 2)));
        Assert.Contains("NaN", Refusal(() => Pilots.Shared([double.NaN, 0])));
        Assert.Contains("limit of 1024", Refusal(() => Pilots.Last(Constellation.Qpsk, 1025)));
        Assert.Contains("from 0 to 3", Refusal(() => Pilots.InSlots(Constellation.Qpsk, 4, [4])));

        static string Refusal(Func<Pilots> make) => Assert.Throws<InvalidInputException>(make).Message;
    }
}
