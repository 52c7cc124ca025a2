using System.Numerics;
using Nocsi.Grids;
using Nocsi.Kernels;

namespace Nocsi.Tests.Grids;

/// <summary>Faults at seeded random places and levels. <c>NOCSI_DAMAGED_SLOTS</c> sets how many of each.</summary>
public class DamageTests
{
    private static readonly int Slots =
        int.TryParse(Environment.GetEnvironmentVariable("NOCSI_DAMAGED_SLOTS"), out int slots) ? slots : 6;

    private static readonly FadingLink OneAntenna =
        new() { Antennas = 1, Subcarriers = 72, Constellations = [Constellation.Qam16], Profile = FadingLink.Flat, SnrDb = 22 };

    private static readonly FadingLink Two = OneAntenna with { Antennas = 2, SnrDb = 20, Profile = FadingLink.Urban };
    private static readonly FadingLink Four = Two with { Antennas = 4, Constellations = [Constellation.Qam64], SnrDb = 17 };
    private static readonly FadingLink Wide =
        Four with { Subcarriers = 204, Constellations = [Constellation.Qam16, Constellation.Qam16] };

    // The link, the fault, and the bits per bit that it may cost. A symbol that is lost outright costs a twelfth.
    private static readonly Dictionary<string, (FadingLink Link, Func<Scene, SetAside?> Fault, double Loss)> Faults = new()
    {
        ["a leak"] = (OneAntenna, Leak, 0.02),
        ["a leak on a wide grid"] = (Wide, Leak, 0.01),
        ["a subcarrier of zeros"] = (OneAntenna, ZeroSubcarrier, 0.02),
        ["a lost packet"] = (Four with { Profile = FadingLink.Flat, Doppler = 0.001 }, LosePacket, 0.02),
        ["a symbol with noise alone"] = (Two, BlankSymbol, 0.09),
        ["a burst"] = (Two, Burst, 0.18),
        ["a burst on two users"] = (Wide, Burst, 0.18),
        ["neighbours"] = (Two with { Antennas = 4 }, Neighbours, 0.03),
        ["neighbours on two antennas"] = (Two, Neighbours, 0.2),
        ["phase noise"] = (Four, PhaseNoise, 0.01),
        ["phase noise on two users"] = (Wide, PhaseNoise, 0.01),
        ["a step of the gain"] = (Four, GainStep, 0.01),
        ["a leak and a lost packet"] = (Two with { Antennas = 4, SnrDb = 14 }, LeakAndLosePacket, 0.04),
    };

    public static TheoryData<string> Names => [.. Faults.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_fault_costs_little_more_than_what_it_destroys_and_is_named(string name)
    {
        (FadingLink link, Func<Scene, SetAside?> fault, double allowed) = Faults[name];
        GridLayout layout = link.Layout();
        var receiver = GridReceiver.Create(layout, link.Antennas, GridMethod.Joint);
        (double loss, double unrepairedLoss, int named) = (0, 0, 0);
        for (int seed = 0; seed < Slots; seed++)
        {
            FadingSlot slot = link.Draw(layout, seed);
            double sound = slot.Receive(receiver);
            SetAside? expected = fault(new Scene(link, slot, new Random(seed)));

            double unrepaired = slot.Receive(receiver);
            if (receiver.Repair(slot.Samples))
                receiver.Refine(slot.Samples);

            loss += (sound - slot.Information(receiver)) / Slots;
            unrepairedLoss += (sound - unrepaired) / Slots;
            IReadOnlyList<SetAside> found = receiver.SetAside(slot.Samples);
            named += (expected is { } part ? found.Contains(part) : found.Count > 0) ? 1 : 0;
        }

        Assert.True(loss < allowed && loss < unrepairedLoss, $"{loss:F3} bit is lost, and {unrepairedLoss:F3} with no repair.");
        Assert.InRange(named, 0.75 * Slots, Slots);
    }

    [Theory]
    [InlineData(1, 8, 16)]
    [InlineData(2, 25, 64)]
    [InlineData(4, 5, 64)]
    [InlineData(8, 0, 16)]
    [InlineData(64, -17, 4)]
    public void A_sound_slot_is_left_as_it_is(int antennas, double snrDb, int points)
    {
        Constellation constellation = Constellation.Standard.Single(each => each.Points.Length == points);
        var link = new FadingLink { Antennas = antennas, SnrDb = snrDb, Constellations = [constellation], GainSpreadDb = 10 };
        GridLayout layout = link.Layout();
        var receiver = GridReceiver.Create(layout, antennas, GridMethod.Joint);
        int repaired = 0;
        for (int seed = 0; seed < 2 * Slots; seed++)
        {
            FadingSlot slot = link.Draw(layout, seed);
            slot.Receive(receiver);
            float[] llr = [.. receiver.Llr(0)];
            if (receiver.Repair(slot.Samples))
                repaired++;
            else
                Assert.Equal(llr, receiver.Llr(0));
        }

        Assert.InRange(repaired, 0, Slots / 25);
    }

    private static SetAside? Leak(Scene scene)
    {
        int subcarrier = scene.Random.Next(scene.Link.Subcarriers);
        Complex leak = scene.Gaussian() * double.Exp10(0.5 + 1.5 * scene.Random.NextDouble());
        scene.Change((value, antenna, _, at) => at == subcarrier && antenna == 0 ? value + leak : value);
        return new SetAside(Damage.NoisySubcarrier, 0, subcarrier);
    }

    private static SetAside? ZeroSubcarrier(Scene scene)
    {
        int subcarrier = scene.Random.Next(scene.Link.Subcarriers);
        scene.Change((value, _, _, at) => at == subcarrier ? value * 0 : value);
        return new SetAside(Damage.MissingSubcarrier, 0, subcarrier);
    }

    private static SetAside? LosePacket(Scene scene)
    {
        int lost = scene.Random.Next(scene.Link.Antennas), when = scene.Random.Next(3) == 0 ? 2 : scene.Random.Next(14);
        scene.Change((value, antenna, symbol, _) => (antenna, symbol) == (lost, when) ? 0 : value);
        return new SetAside(Damage.MissingSymbol, lost, when);
    }

    private static SetAside? LeakAndLosePacket(Scene scene)
    {
        Leak(scene);
        return LosePacket(scene);
    }

    private static SetAside? BlankSymbol(Scene scene)
    {
        scene.Change((value, _, symbol, _) => symbol == 0 ? scene.Gaussian() * Math.Sqrt(scene.Link.NoiseVariance) : value);
        return null;
    }

    private static SetAside? Burst(Scene scene)
    {
        int first = scene.Random.Next(13);
        double size = double.Exp10(0.25 + scene.Random.NextDouble());
        scene.Change((value, _, symbol, _) => symbol == first || symbol == first + 1 ? value + size * scene.Gaussian() : value);
        return new SetAside(Damage.NoisySymbol, null, first);
    }

    private static SetAside? Neighbours(Scene scene)
    {
        Complex[] channels = [.. Enumerable.Range(0, 3 * scene.Link.Antennas).Select(_ => scene.Gaussian())];
        Complex[] sent =
            [.. Enumerable.Range(0, scene.Link.Elements).Select(_ => Constellation.Qam16.Points[scene.Random.Next(16)])];
        int silent = scene.Random.Next(6);
        scene.Change((value, antenna, symbol, at) => at / 24 == silent
            ? value
            : value + channels[3 * antenna + at / 24] * sent[symbol * scene.Link.Subcarriers + at]);
        return null;
    }

    private static SetAside? PhaseNoise(Scene scene)
    {
        double deviation = double.DegreesToRadians(5 + 5 * scene.Random.NextDouble());
        double[] phases = [.. Enumerable.Range(0, 14).Select(_ => deviation * Math.Sqrt(2) * scene.Gaussian().Real)];
        scene.Change((value, _, symbol, _) => value * Complex.FromPolarCoordinates(1, phases[symbol]));
        return null;
    }

    private static SetAside? GainStep(Scene scene)
    {
        int first = scene.Random.Next(1, 14);
        Complex step = Complex.FromPolarCoordinates(
            Math.Pow(2, scene.Random.NextDouble() - 0.5), (scene.Random.Next(2) - 0.5) * (0.6 + 0.8 * scene.Random.NextDouble()));
        scene.Change((value, _, symbol, _) => symbol >= first ? value * step : value);
        return null;
    }

    private sealed record Scene(FadingLink Link, FadingSlot Slot, Random Random)
    {
        public Complex Gaussian() =>
            Complex.FromPolarCoordinates(Math.Sqrt(-Math.Log(1 - Random.NextDouble())), Math.Tau * Random.NextDouble());

        /// <summary>Replaces each sample, given its antenna, symbol and subcarrier.</summary>
        public void Change(Func<Complex, int, int, int, Complex> change)
        {
            for (int at = 0; at < Slot.Received.Length; at++)
            {
                Slot.Received[at] =
                    (Complex32)change(Slot.Received[at], at / Link.Elements, at / Link.Subcarriers % 14, at % Link.Subcarriers);
            }
        }
    }
}
