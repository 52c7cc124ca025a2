using System.Numerics;
using Nocsi.Grids;
using Nocsi.Kernels;

namespace Nocsi.Tests.Grids;

public class GridReceiverTests
{
    private static readonly Constellation[] Qam = [Constellation.Qam16];
    private static readonly Constellation[] Mixed = [Constellation.Qpsk, Constellation.Psk8, Qam[0], Constellation.Qam64];
    private static readonly Constellation[] Sixteen = [.. Enumerable.Repeat(Constellation.Qpsk, 16)];

    // The link, and how many bits per bit the receiver that is told nothing may lose to one that is told the channel.
    private static readonly Dictionary<string, (FadingLink Link, double Loss)> Scenes = new()
    {
        ["many antennas"] = (new() { Antennas = 64, SnrDb = -16 }, 0.085),
        ["more antennas than pilots, and a user that stands out"] = (new() { Antennas = 64, SnrDb = -12 }, 0.04),
        ["one resource block on a large array"] = (new() { Antennas = 128, Subcarriers = 12, Constellations = Qam }, 0.001),
        ["wide"] = (new() { Antennas = 4, Subcarriers = 300, SnrDb = -8 }, 0.03),
        ["one antenna"] = (new() { Antennas = 1, Constellations = Qam, SnrDb = 12 }, 0.03),
        ["one pilot symbol"] = (new() { Constellations = Qam, PilotSymbols = [2], Doppler = 0.014, SnrDb = 2 }, 0.025),
        ["an offset that the pilots cannot show"] =
            (new() { Constellations = Qam, PilotSymbols = [2], FrequencyOffset = 0.03, SnrDb = 3 }, 0.02),
        ["fast fading"] = (new() { Constellations = Qam, Doppler = 0.04, SnrDb = 5 }, 0.02),
        ["a late echo"] =
            (new() { Antennas = 4, Constellations = Qam, Profile = [new(0, 0.6), new(0.065, 0.4)], SnrDb = 8 }, 0.02),
        ["late and dense"] = (new() { Antennas = 4, Constellations = [Constellation.Qam256], Delay = 0.025, SnrDb = 20 }, 0.02),
        ["no noise"] = (new() { Antennas = 2, Constellations = [Constellation.Qam256], SnrDb = 150 }, 0.001),
        ["mixed users 18 dB apart"] = (new() { Constellations = Mixed, PowerStepDb = 6 }, 0.025),
        ["sixteen users"] = (new() { Antennas = 24, Constellations = Sixteen, Profile = FadingLink.Flat, SnrDb = -4 }, 0),
    };

    public static TheoryData<string> SceneNames => [.. Scenes.Keys];

    [Theory]
    [MemberData(nameof(SceneNames))]
    public void Told_nothing_it_comes_near_a_receiver_that_knows_the_channel(string scene)
    {
        (FadingLink link, double loss) = Scenes[scene];
        FadingSlot[] slots = Draw(link, link.Constellations.Length > 4 ? 1 : 6);

        double joint = Information(link, slots, GridMethod.Joint);

        Assert.InRange(joint, Information(link, slots, GridMethod.PerfectCsi, link.Truth) - loss, 1);
        Assert.InRange(Information(link, slots, GridMethod.Lmmse), double.MinValue, joint + 1e-4);
    }

    [Fact]
    public void The_baselines_rank_as_they_should_and_none_is_worse_than_silence()
    {
        FadingLink link = Scenes["many antennas"].Link;
        FadingSlot[] slots = Draw(link, 4);

        double[] ranks =
        [
            0, Information(link, slots, GridMethod.Ls), Information(link, slots, GridMethod.Lmmse),
            Information(link, slots, GridMethod.Lmmse, link.Truth), Information(link, slots, GridMethod.Joint) - 0.08,
        ];

        Assert.Equal(ranks.Order(), ranks);
    }

    [Fact]
    public void Unequal_gains_and_a_strong_interferer_cost_little_more_than_one_antenna()
    {
        var clean = new FadingLink { Antennas = 15, SnrDb = -9 };
        FadingLink hard = clean with { Antennas = 16, GainSpreadDb = 40, InterfererDb = 25 };

        Assert.InRange(
            Information(hard, Draw(hard, 12), GridMethod.Joint), Information(clean, Draw(clean, 12), GridMethod.Joint) - 0.04, 1);
    }

    [Fact]
    public void A_weak_user_does_not_lock_on_to_an_interferer()
    {
        var link = new FadingLink { Antennas = 16, SnrDb = -12, InterfererDb = 10 };
        FadingSlot[] slots = Draw(link, 60);
        (GridReceiver joint, GridReceiver lmmse) = (Create(GridMethod.Joint), Create(GridMethod.Lmmse));
        GridReceiver Create(GridMethod method) => GridReceiver.Create(slots[0].Layout, link.Antennas, method);

        Assert.InRange(slots.Count(slot => slot.Receive(joint) < slot.Receive(lmmse) - 0.1), 0, 1);
    }

    [Fact]
    public void Learning_that_all_paths_share_a_direction_beats_assuming_independent_antennas()
    {
        var link = new FadingLink { Antennas = 16, Subcarriers = 288, OneDirection = true, SnrDb = -12 };
        FadingSlot[] slots = Draw(link, 4);

        Assert.InRange(Information(link, slots, GridMethod.Joint), Information(link, slots, GridMethod.Joint, link.Truth), 1);
    }

    [Fact]
    public void Being_told_the_antennas_correlation_helps()
    {
        var link = new FadingLink { Antennas = 16, OneDirection = true, Profile = FadingLink.Flat, SnrDb = -14 };
        FadingSlot[] slots = Draw(link, 10);
        GridReceiver receiver = GridReceiver.Create(slots[0].Layout, link.Antennas, GridMethod.Lmmse);

        double told = slots.Average(slot =>
        {
            Complex[] gains = [.. slot.Channel.Where((_, at) => at % link.Elements == 0).Select(gain => (Complex)gain)];
            Complex[] covariance = [.. gains.SelectMany(row => gains.Select(column => row * column.Conjugate()))];
            return slot.Receive(receiver, link.Truth with { AntennaCovariance = covariance });
        });

        double perfect = Information(link, slots, GridMethod.PerfectCsi, link.Truth);
        Assert.InRange(perfect - told, 0, (perfect - Information(link, slots, GridMethod.Lmmse, link.Truth)) / 2);
    }

    [Fact]
    public void Llrs_are_as_sure_as_they_are_right()
    {
        FadingLink link = Scenes["many antennas"].Link with { SnrDb = -17 };
        FadingSlot[] slots = Draw(link, 8);
        GridReceiver receiver = GridReceiver.Create(slots[0].Layout, link.Antennas, GridMethod.Joint);
        (double promised, double wrong) = (0, 0);

        foreach (FadingSlot slot in slots)
        {
            slot.Receive(receiver);
            promised += receiver.Llr(0).ToArray().Sum(llr => 1 / (1 + Math.Exp(Math.Abs(llr))));
            wrong += slot.Bits(0).Zip(receiver.Llr(0).ToArray()).Count(pair => pair.First == 1 != pair.Second > 0);
        }

        Assert.Equal(1, promised / wrong, 0.1);
    }

    [Fact]
    public void Feedback_improves_the_llrs_without_coming_back_in_them()
    {
        FadingLink link = Scenes["many antennas"].Link with { SnrDb = -18 };
        FadingSlot slot = Draw(link, 1)[0];
        GridReceiver receiver = GridReceiver.Create(slot.Layout, link.Antennas, GridMethod.Joint);
        double before = slot.Receive(receiver);
        Assert.False(receiver.Refine(slot.Samples));

        slot.Bits(0).Select(bit => 60f * bit - 30).ToArray().CopyTo(receiver.Priors(0));

        Assert.True(receiver.Refine(slot.Samples));
        Assert.InRange(slot.Information(receiver), before + 0.02, Information(link, [slot], GridMethod.PerfectCsi, link.Truth));
    }

    [Fact]
    public void It_reports_each_users_snr_delay_and_offset()
    {
        var link = new FadingLink
        {
            Antennas = 32,
            Constellations = [Qam[0], Qam[0]],
            Profile = FadingLink.Flat,
            Doppler = 0,
            PowerStepDb = 10,
            Delay = 0.04,
            FrequencyOffset = -0.02,
        };
        FadingSlot slot = Draw(link, 1)[0];
        GridReceiver receiver = GridReceiver.Create(slot.Layout, link.Antennas, GridMethod.Joint);

        slot.Receive(receiver);

        Assert.Equal(link.NoiseVariance, receiver.NoiseVariance, 0.05);
        for (int user = 0; user < 2; user++)
        {
            GridReport report = receiver.Report(user);
            double power = slot.Channel.Skip(user * slot.Received.Length).Take(slot.Received.Length)
                .Average(gain => ((Complex)gain).Energy());
            Assert.True(report.Found);
            Assert.Equal(10 * Math.Log10(power), report.SnrDb, 0.5);
            Assert.Equal(link.Delay, report.Delay, 3e-4);
            Assert.Equal(link.FrequencyOffset, report.FrequencyOffset, 1e-3);
        }
    }

    [Theory]
    [InlineData(1, 12)]
    [InlineData(4, 48)]
    [InlineData(16, 300)]
    public void Pilots_are_not_found_in_noise_or_in_another_users_signal(int antennas, int subcarriers)
    {
        var link = new FadingLink { Antennas = antennas, Subcarriers = subcarriers, SnrDb = -200 };
        GridLayout layout = link.Layout();
        GridReceiver receiver = GridReceiver.Create(layout, antennas, GridMethod.Joint);

        for (int seed = 0; seed < 20; seed++)
        {
            receiver.Start((link with { InterfererDb = seed % 2 == 0 ? null : 20 }).Draw(layout, seed).Samples);
            Assert.False(receiver.Report(0).Found);
        }
    }

    [Theory]
    [InlineData(GridMethod.Joint)]
    [InlineData(GridMethod.Lmmse)]
    [InlineData(GridMethod.Ls)]
    public void A_slot_allocates_nothing_and_owes_nothing_to_the_one_before(GridMethod method)
    {
        var link = new FadingLink { Antennas = 4, Subcarriers = 500, PilotSymbols = [3], Constellations = Qam, SnrDb = 5 };
        GridLayout layout = link.Layout();
        (FadingSlot slot, FadingSlot other) =
            (link.Draw(layout, 1), (link with { SnrDb = 40, InterfererDb = 20 }).Draw(layout, 2));
        GridReceiver receiver = GridReceiver.Create(layout, link.Antennas, method);
        slot.Receive(receiver);
        float[] first = receiver.Llr(0).ToArray();

        Assert.Equal(0, Allocation.Of(() =>
        {
            receiver.Start(other.Samples);
            receiver.Priors(0).Fill(1);
            receiver.Refine(other.Samples);
        }));

        slot.Receive(receiver);
        Assert.Equal(first, receiver.Llr(0).ToArray());
    }

    [Theory]
    [InlineData(GridMethod.Joint)]
    [InlineData(GridMethod.Ls)]
    public void A_slot_can_be_cancelled_at_any_stage_and_the_next_is_unharmed(GridMethod method)
    {
        var link = new FadingLink { Antennas = 2, Subcarriers = 300, Constellations = Mixed[..2], SnrDb = 15 };
        FadingSlot slot = Draw(link, 1)[0];
        GridReceiver receiver = GridReceiver.Create(slot.Layout, link.Antennas, method);
        slot.Receive(receiver);
        float[] expected = receiver.Llr(1).ToArray();
        var cancelled = new CancellationToken(canceled: true);

        Assert.Throws<OperationCanceledException>(() => receiver.Start(slot.Samples with { Cancellation = cancelled }));
        receiver.Start(slot.Samples);
        Assert.Throws<OperationCanceledException>(() => receiver.Refine(slot.Samples with { Cancellation = cancelled }));

        slot.Receive(receiver);
        Assert.Equal(expected, receiver.Llr(1).ToArray());
    }

    [Theory]
    [InlineData(-18)]
    [InlineData(-8)]
    public void The_capacity_lies_a_little_above_what_the_true_channel_gives(double snrDb)
    {
        var link = new FadingLink { Antennas = 8, Subcarriers = 600, SnrDb = snrDb };
        FadingSlot slot = Draw(link, 1)[0];
        GridReceiver receiver = GridReceiver.Create(slot.Layout, link.Antennas, GridMethod.Joint);
        double bits = 2 * Information(link, [slot], GridMethod.PerfectCsi, link.Truth);

        receiver.Start(slot.Samples);

        Assert.InRange(receiver.Capacity(slot.Samples, 0), bits, 3 * bits);
    }

    [Fact]
    public void A_few_pilots_put_no_limit_on_the_capacity()
    {
        var link = new FadingLink { Antennas = 16, Subcarriers = 24, SnrDb = -18 };
        FadingSlot slot = Draw(link, 1)[0];
        GridReceiver receiver = GridReceiver.Create(slot.Layout, link.Antennas, GridMethod.Joint);

        receiver.Start(slot.Samples);

        Assert.Equal(double.PositiveInfinity, receiver.Capacity(slot.Samples, 0));
    }

    [Fact]
    public void Leaving_out_the_users_that_have_passed_costs_the_others_nothing()
    {
        var link = new FadingLink { Antennas = 32, Subcarriers = 128, Constellations = Sixteen[..8], SnrDb = -8 };
        FadingSlot slot = Draw(link, 1)[0];
        GridReceiver receiver = GridReceiver.Create(slot.Layout, link.Antennas, GridMethod.Joint);
        (double Information, int Calls) Receive(bool mayPause)
        {
            receiver.Start(slot.Samples);
            for (int user = 0; user < 6; user++)
                slot.Bits(user).Select(bit => 60f * bit - 30).ToArray().CopyTo(receiver.Priors(user));
            int calls = 0;
            while (receiver.Refine(slot.Samples, mayPause))
                calls++;
            return (slot.Information(receiver), calls);
        }

        (double Information, int Calls) plain = Receive(mayPause: false), paused = Receive(mayPause: true);

        Assert.Equal((1, 5), (plain.Calls, paused.Calls));
        Assert.NotEqual(plain.Information, paused.Information);
        Assert.Equal(plain.Information, paused.Information, 3e-3);
    }

    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    public void Every_width_learns_the_same(int width)
    {
        var link = new FadingLink { Subcarriers = 150, PilotSymbols = [4], Constellations = Mixed[..2], InterfererDb = 10 };
        FadingSlot slot = Draw(link, 1)[0];
        double At(VectorWidth bits) =>
            slot.Receive(GridReceiver.Create(slot.Layout, link.Antennas, GridMethod.Joint, width: bits));

        Assert.Equal(At(VectorWidth.Bits512), At((VectorWidth)width), 1e-3);
    }

    private static FadingSlot[] Draw(FadingLink link, int count)
    {
        GridLayout layout = link.Layout();
        return [.. Enumerable.Range(0, count).Select(seed => link.Draw(layout, seed))];
    }

    private static double Information(FadingLink link, FadingSlot[] slots, GridMethod method, GridKnowledge? told = null)
    {
        GridReceiver receiver = GridReceiver.Create(slots[0].Layout, link.Antennas, method);
        return slots.Average(slot => slot.Receive(receiver, told));
    }
}
