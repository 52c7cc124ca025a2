using Nocsi.Simulation;

namespace Nocsi.Benchmarks;

/// <summary>Schedules as a real cell has them, on one core: what changing grants cost, and what a long capture does.</summary>
internal static class CellBenchmark
{
    private const int Rows = 3000, Antennas = 2, CarrierPrbs = 24, Batch = 50;
    private const int Subcarriers = 12 * CarrierPrbs, Elements = PuschConfiguration.SymbolsPerSlot * Subcarriers;

    public static void Run()
    {
        Table.Start($"{Rows:N0} grants", "runs of 100", "changing in every slot", "ratio");
        Compare("1 to 8 resource blocks", random => Grant(random, maxPrbs: 8));
        Compare("1 to 24", random => Grant(random, CarrierPrbs));
        Compare("1 to 24, of 12 to 14 symbols", random => Grant(random, CarrierPrbs) with { Symbols = random.Next(12, 15) });

        Table.Start("slots, with HARQ and a new user every 10", "CRC passed", "most memory in use");
        foreach (int slots in (int[])[Rows, 10 * Rows])
            MeasureMemory(slots);
    }

    private static PuschGrant Grant(Random random, int maxPrbs)
    {
        int prbs = random.Next(1, maxPrbs + 1);
        return new PuschGrant
        {
            Rnti = 17921 + random.Next(16),
            DataScramblingId = 1,
            DmrsScramblingId = 1,
            FirstPrb = random.Next(CarrierPrbs - prbs + 1),
            Prbs = prbs,
            Mcs = random.Next(28),
            DmrsSymbols = [2, 7, 11],
            AckBits = random.Next(3),
        };
    }

    private static void Compare(string name, Func<Random, PuschGrant> draw)
    {
        double runs = Time(draw, run: 100), changing = Time(draw, run: 1);
        Table.Row(name, Timing.Show(runs), Timing.Show(changing), $"{changing / runs:F2}");
    }

    /// <summary>With the schedule's checks, and with a new receiver that has prepared nothing.</summary>
    private static double Time(Func<Random, PuschGrant> draw, int run)
    {
        var random = new Random(1);
        PuschGrant[] grants = [.. Enumerable.Range(0, Rows / run).Select(_ => draw(random))];
        PuschSchedule Schedule() => new(30, Enumerable.Range(0, Rows).Select(at => Row(at, grants[at / run] with { })));
        Complex32[][] batches = [.. Capture(Schedule(), snrDb: 25).Select(grids => grids.ToArray())];
        return Timing.Best(() => Decode(Schedule(), batches, afterBatch: null), runs: 2);
    }

    /// <summary>The capture is made as it is read. The memory is what a full collection leaves, with the transmitter's.</summary>
    private static void MeasureMemory(int slots)
    {
        IEnumerable<PuschTransmission> Log()
        {
            var random = new Random(1);
            for (int at = 0; at < slots; at++)
            {
                PuschGrant grant = Grant(random, maxPrbs: 8);
                yield return Row(at, grant with { Rnti = at / 10, HarqProcess = at % 10 % 8, NewData = at % 10 < 8 });
            }
        }

        PuschSchedule schedule = PuschSchedule.Streamed(30, Log());
        long most = 0, batches = 0;
        void Sample() => most = Math.Max(most, ++batches % 20 == 0 ? GC.GetTotalMemory(forceFullCollection: true) : 0);
        int passed = Decode(schedule, Capture(schedule, snrDb: 15), Sample);
        Table.Row($"{slots:N0}", $"{100.0 * passed / slots:F0}%", $"{most / 1e6:F1} MB");
    }

    private static PuschTransmission Row(int block, PuschGrant grant) => new(block, block % 20, grant);

    private static int Decode(PuschSchedule schedule, IEnumerable<Complex32[]> batches, Action? afterBatch)
    {
        using var receiver = new PuschScheduleReceiver(schedule, Antennas, PuschConfiguration.SymbolsPerSlot, Subcarriers);
        PuschResult? result = null;
        int passed = 0;
        foreach ((int batch, Complex32[] grids) in batches.Index())
        {
            result = receiver.Decode(grids, batch * Batch, result);
            passed += result.CrcOk.Count(true);
            afterBatch?.Invoke();
        }

        return passed;
    }

    /// <summary>Batches in one array, which is overwritten. Every antenna gets what was sent, in white noise.</summary>
    private static IEnumerable<Complex32[]> Capture(PuschSchedule schedule, double snrDb)
    {
        using var transmitter = new PuschScheduleTransmitter(schedule, Subcarriers);
        var random = new BlockRandom();
        random.Start(1);
        Complex32[] grids = new Complex32[Batch * Antennas * Elements], sent = new Complex32[Elements];
        Complex32[] gains = [.. Enumerable.Repeat(new Complex32(1, 0), Antennas * Elements)];
        for (long first = 0; first < schedule.Blocks; first += Batch)
        {
            random.FillNormal(grids, (float)double.Exp10(-snrDb / 20));
            for (int block = 0; block < Batch; block++)
            {
                foreach (PuschPayload payload in transmitter.NextBlock().Where(payload => payload.IsNew))
                    random.FillBytes(payload.TransportBlock);
                transmitter.Transmit(sent);
                Mixing.AddFaded(grids.AsSpan(block * gains.Length, gains.Length), gains, sent);
            }

            yield return grids;
        }
    }
}
