using System.Numerics;
using Nocsi.IO;
using Nocsi.Nr;

namespace Nocsi.Tests.Nr;

public class WaveformDemodulatorTests
{
    private static readonly int Trials = int.TryParse(Environment.GetEnvironmentVariable("NOCSI_WAVEFORMS"), out int n) ? n : 24;

    private static readonly int[] PrecodedWidths = [1, 2, 3, 4, 5, 6, 8, 12, 15, 25];

    private static PuschGrant Grant => TestSlots.Grant with { FirstPrb = 2, Prbs = 8, Mcs = 16 };

    [Fact]
    public void The_waveform_of_a_cell_decodes()
    {
        using ArrayFile file = ArrayFile.Open(TestPaths.Shared("cell/waveform.sigmf-meta"));
        using ArrayReader samples = file.Arrays[0].OpenRecording();
        PuschGrant grant =
            new() { Rnti = 17921, DataScramblingId = 1, DmrsScramblingId = 1, DmrsSymbols = [2, 7, 11], Prbs = 12 };
        PuschTransmission[] rows = [.. Enumerable.Range(0, 6).Where(block => block != 2)
            .Select(block =>
                new PuschTransmission(block, (17 + block) % 20, grant with { FirstPrb = 2 + block, Mcs = 20 - block }))];
        var options = new WaveformOptions
        {
            Prbs = 24,
            SampleRate = file.Arrays[0].SampleRate!.Value,
            CarrierFrequency = file.Arrays[0].CarrierFrequency!.Value,
        };
        using var demodulator =
            new WaveformDemodulator(new PuschSchedule(30, rows), options, buffer => samples.Read(buffer.Span), 2);
        const int Length = 2 * 14 * 288;
        var grids = new Complex32[8 * Length];
        var removed = new SlotOffset[8];

        Assert.Equal(6, demodulator.Read(grids, removed));

        Assert.Empty(demodulator.Warnings);
        foreach ((long block, int slot, PuschGrant own) in rows)
        {
            PuschResult result = new PuschReceiver(new(30, slot, [own]), 2, 14, 288)
                .Decode(grids.AsSpan((int)block * Length, Length), cancellation: TestContext.Current.CancellationToken);
            Assert.True(result.CrcOk[0]);
            Assert.InRange(Math.Abs(removed[block].FrequencyOffset), 2500, 3500);
        }
    }

    [Fact]
    public void Random_schedules_survive_at_random_rates_starts_and_offsets()
    {
        for (int seed = 0; seed < Trials; seed++)
        {
            TestWaveform waveform = RandomWaveform(seed);
            using WaveformDemodulator demodulator = waveform.Demodulator(waveform.Record());

            var rows = waveform.Decode(demodulator);

            Assert.True(rows.TrueForAll(row => row.IsRight), $"seed {seed}: {string.Join(", ", rows)}");
            Assert.All(rows, row => Assert.InRange(row.Offset - waveform.Offset(0), -0.015, 0.015));
            Assert.InRange(Math.Abs(demodulator.Start - waveform.Start), 0, waveform.FftSize / 32);
            Assert.Empty(demodulator.Warnings);
        }
    }

    [Theory]
    [InlineData(0.25)]
    [InlineData(-0.25)]
    public void A_quarter_of_a_spacing_and_DC_leave_room_for_256_QAM(double offset)
    {
        TestWaveform waveform = TestWaveform.Of(Grant with { McsTable = 2, Mcs = 27 }, [1, 2, 3]) with
        {
            Offset = _ => offset,
            SnrDb = 35,
            Dc = new Complex(1, -2),
        };
        using WaveformDemodulator demodulator = waveform.Demodulator(waveform.Record());

        Assert.All(waveform.Decode(demodulator), row => Assert.True(row is { IsRight: true, SnrDb: > 34 }, $"{row}"));
    }

    [Fact]
    public void The_swing_of_a_passing_train_is_followed()
    {
        // 3,334 Hz at 500 km/h, 2 m from the mast.
        static double Swing(double slots) => -3334 / 30e3 * Math.Sin(Math.Atan((slots - 40) * 0.5e-3 * 139 / 2));
        TestWaveform waveform = TestWaveform.Of(Grant with { DmrsSymbols = [2, 7, 11] }, Enumerable.Range(0, 80)) with
        {
            Offset = slots => 0.1 + Swing(slots),
            SnrDb = 12,
        };
        using WaveformDemodulator demodulator = waveform.Demodulator(waveform.Record());

        Assert.All(waveform.Decode(demodulator), (row, block) =>
        {
            Assert.True(row.IsRight);
            Assert.InRange(row.Offset - waveform.Offset(block + 0.5), -0.005, 0.005);
        });
    }

    [Fact]
    public void Users_who_take_turns_each_have_their_own_offset()
    {
        TestWaveform waveform = TestWaveform.Of(Grant, Enumerable.Range(0, 8)) with
        {
            Offset = slots => (int)slots % 2 == 0 ? 0.22 : -0.15,
        };
        using WaveformDemodulator demodulator = waveform.Demodulator(waveform.Record());

        Assert.All(waveform.Decode(demodulator), row => Assert.True(row is { IsRight: true, SnrDb: > 19 }, $"{row}"));
    }

    [Theory]
    [InlineData(1, 1, new[] { 0, 1, 2, 3 })]
    [InlineData(1, 2, new[] { 0, 1, 4, 5 })]
    [InlineData(2, 1, new[] { 0, 1, 2, 3 })]
    public void Layers_that_share_a_sequence_do_not_mislead(int type, int length, int[] ports)
    {
        PuschGrant grant = Grant with { DmrsType = type, DmrsLength = length, DmrsPorts = ports, DmrsSymbols = [2, 10] };
        TestWaveform waveform = TestWaveform.Of(grant, [0, 1]) with { Antennas = 4, Offset = _ => -0.21 };
        using WaveformDemodulator demodulator = waveform.Demodulator(waveform.Record());

        Assert.All(waveform.Decode(demodulator), row => Assert.True(row is { IsRight: true, SnrDb: > 19 }, $"{row}"));
        Assert.Equal(waveform.Start, demodulator.Start);
    }

    [Fact]
    public void A_clock_that_drifts_by_many_prefixes_is_followed_across_gaps()
    {
        int[] blocks = [.. Enumerable.Range(0, 30).Select(each => 5 * each), 600, 601];
        TestWaveform waveform = TestWaveform.Of(Grant, blocks) with { FftSize = 128, Prbs = 10, Antennas = 1 };
        waveform = waveform with { Delay = slots => -40e-6 * 15 * 128 * slots };
        using WaveformDemodulator demodulator = waveform.Demodulator(waveform.Record());

        Assert.All(waveform.Decode(demodulator), (row, at) =>
        {
            Assert.True(row.IsRight);
            Assert.InRange(demodulator.Start - waveform.Start + row.Delay - waveform.Delay(blocks[at] + 0.5), -0.3, 0.3);
        });
        Assert.Empty(demodulator.Warnings);
    }

    [Fact]
    public void The_drift_within_a_slot_is_taken_out_of_a_wide_grant()
    {
        TestWaveform waveform = TestWaveform.Of(Grant with { FirstPrb = 0, Prbs = 106, Mcs = 24 }, [0, 1]) with
        {
            FftSize = 1536,
            Prbs = 106,
            Antennas = 1,
            SnrDb = 30,
            Delay = slots => 20e-6 * 15 * 1536 * slots,
        };
        using WaveformDemodulator demodulator = waveform.Demodulator(waveform.Record());

        Assert.All(waveform.Decode(demodulator), row => Assert.True(row is { IsRight: true, SnrDb: > 29.5 }, $"{row}"));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(70)]
    public void The_start_is_found_when_the_first_grants_are_silent(int silent)
    {
        TestWaveform waveform = TestWaveform.Of(Grant, Enumerable.Range(1, silent + 3)) with
        {
            Level = block => block > silent ? 1 : 0,
            Offset = _ => -0.2,
        };
        using WaveformDemodulator demodulator = waveform.Demodulator(waveform.Record());

        Assert.All(waveform.Decode(demodulator)[silent..], row => Assert.True(row.IsRight));
        Assert.Equal(waveform.Start, demodulator.Start);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(150, 1)]
    [InlineData(3700, 2)]
    public void A_DM_RS_that_is_the_same_in_every_slot_gives_the_first_whole_one(int start, int silent)
    {
        TestWaveform waveform = TestWaveform.Of(Grant with { TransformPrecoding = true }, Enumerable.Range(0, 6)) with
        {
            Start = start,
            Level = block => block < silent ? 0 : 1,
            Offset = _ => 0.25,
        };
        using WaveformDemodulator demodulator = waveform.Demodulator(waveform.Record());

        Assert.All(waveform.Decode(demodulator)[silent..], row => Assert.True(row.IsRight));
        Assert.Equal(start, demodulator.Start);
    }

    [Fact]
    public void Slots_far_below_the_noise_of_each_antenna_decode()
    {
        TestWaveform waveform = TestWaveform.Of(TestSlots.Grant with { Mcs = 2 }, Enumerable.Range(0, 12)) with
        {
            FftSize = 128,
            Prbs = 6,
            Antennas = 32,
            SnrDb = -13,
            Offset = _ => 0.17,
        };
        using WaveformDemodulator demodulator = waveform.Demodulator(waveform.Record());

        Assert.All(waveform.Decode(demodulator), row => Assert.True(row.IsRight));
    }

    [Fact]
    public void A_given_start_is_kept_and_the_delay_counts_from_it()
    {
        TestWaveform waveform = TestWaveform.Of(Grant, [0, 1]) with { Start = 9000, Offset = _ => 0.1 };
        using WaveformDemodulator demodulator = waveform.Demodulator(waveform.Record(), waveform.Options with { Start = 8994 });

        Assert.All(waveform.Decode(demodulator), row => Assert.True(row is { IsRight: true, Delay: > 5.8 and < 6.2 }, $"{row}"));
        Assert.Equal(8994, demodulator.Start);
        Assert.Empty(demodulator.Warnings);
    }

    [Fact]
    public void A_grant_file_is_read_to_the_last_whole_slot()
    {
        TestWaveform waveform = TestWaveform.Of(Grant, Enumerable.Range(0, 5)) with { Antennas = 1 };
        var samples = new Nocsi.Ofdm.PlanarSamples(waveform.Record().AsMemory(..^300), antennas: 1);
        var grants = new PuschConfiguration(30, 17, [Grant]);
        using var demodulator = new WaveformDemodulator(grants, waveform.Options, samples.Read, antennas: 1);
        var grids = new Complex32[9 * 14 * 132];

        int slots = demodulator.Read(grids, new SlotOffset[9]);

        var receiver = new PuschReceiver(WaveformDemodulator.Consecutive(grants), 1, 14, 132);
        PuschResult result =
            receiver.Decode(grids.AsSpan(0, slots * 14 * 132), cancellation: TestContext.Current.CancellationToken);
        Assert.Equal([true, true, true, true], result.CrcOk);
    }

    private static TestWaveform RandomWaveform(int seed)
    {
        var random = new Random(seed);
        T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];

        int spacing = Any(15, 30, 30, 60, 120, 480, 960), size = 128 * random.Next(1, 9), perFrame = 10 * spacing / 15;
        int prbs = random.Next(2, size / 13), gridFirstPrb = Any(0, 0, 301), firstSlot = random.Next(perFrame);
        List<PuschTransmission> rows = [];
        for (int block = random.Next(3); rows.Count < 3; block += random.Next(1, 4))
        {
            for (int first = random.Next(prbs), rnti = 1; first < prbs && rnti < 3; rnti++)
            {
                int type = Any(1, 1, 2), length = Any(1, 1, 1, 2), groups = random.Next(1, type + 2);
                PuschGrant grant = TestSlots.Grant with
                {
                    Rnti = rnti,
                    FirstPrb = gridFirstPrb + first,
                    Prbs = random.Next(1, Math.Min(prbs - first, 30) + 1),
                    Mcs = random.Next(17),
                    DmrsType = type,
                    DmrsLength = length,
                    CdmGroupsWithoutData = groups,
                    DmrsPorts = [random.Next(2 * groups)],
                    DmrsSymbols = length == 2 ? Any<int[]>([2], [2, 10]) : Any<int[]>([2], [2, 11], [2, 7, 11], [2, 5, 8, 11]),
                };
                if (random.Next(4) == 0)
                {
                    int width = Any([.. PrecodedWidths.Where(each => each <= grant.Prbs)]);
                    grant = grant with { TransformPrecoding = true, Prbs = width, DmrsType = 1, CdmGroupsWithoutData = 2 };
                    grant = grant with { DmrsPorts = [grant.DmrsPorts[0] % 4] };
                }

                rows.Add(new(block, (firstSlot + block) % perFrame, grant));
                first += grant.Prbs;
            }
        }

        double offset = (random.NextDouble() - 0.5) / 2;
        return new TestWaveform([.. rows])
        {
            Spacing = spacing,
            FftSize = size,
            Prbs = prbs,
            GridFirstPrb = gridFirstPrb,
            Start = Any(0, random.Next(14 * size), random.Next(14 * size)),
            Antennas = random.Next(1, 5),
            Offset = _ => offset,
            Echo = Any<double?>(null, random.NextDouble() / 2),
            Dc = Any(0, TestSlots.Noise(random, -10)),
            SnrDb = 22,
            Seed = seed,
        };
    }
}
