using System.Numerics;

namespace Nocsi.Simulation.Tests;

public class BatchDetectorTests
{
    [Theory]
    [InlineData(1, true)]
    [InlineData(2, false)]
    public void A_batch_detector_gets_large_batches_on_the_calling_thread(int users, bool values)
    {
        (int thread, List<int> sizes) = (Environment.CurrentManagedThreadId, []);
        Scenario scenario = With(batch =>
        {
            Assert.Equal(thread, Environment.CurrentManagedThreadId);
            sizes.Add(batch.Blocks);
            var pilots = Pilots.PerBlock(batch.Pilots, batch.Slots, batch.Users);
            DetectionResult result = new Detector(batch.Constellation, pilots, new() { Kind = DetectorKind.Ls })
                .Detect(batch.Samples, batch.Antennas);
            if (values)
                batch.Decide([.. result.Symbols.ToArray().Select(symbol => 1.1 * symbol)]);
            else
                batch.Decide(result.Indices);
        });

        IReadOnlyList<SweepRow> rows = (scenario with { Users = users, Pilot = PilotChoice.Random }).Run(threads: 3);
        Assert.Equal(rows[0].Tally.BitErrors, rows[1].Tally.BitErrors);
        Assert.Equal([232, 256, 256, 256], sizes.Order());
    }

    [Fact]
    public void Its_exception_reaches_the_caller_whole_and_the_counts_are_kept()
    {
        using var folder = new TempFolder();
        (var failure, int calls) = (new OperationCanceledException("mine"), 0);
        Scenario scenario = With(batch => batch.Decide(++calls == 3 ? throw failure : new int[batch.Pilots.Length]));
        using var run = new SweepRun(scenario, new SweepOptions { Folder = folder.Path, Threads = 1 });

        Assert.Same(failure, Record.Exception(() => run.Run(progress: null, TestContext.Current.CancellationToken)));
        Assert.Equal([512, 512], SweepResult.Read(folder.Path).Rows.Select(row => row.Blocks));
        Assert.Equal(1000, run.Run(progress: null, TestContext.Current.CancellationToken).Rows[1].Blocks);
        Assert.Equal(5, calls);
    }

    [Fact]
    public void A_wrong_answer_is_named()
    {
        Refused("decided nothing", _ => { });
        Refused("gave 3 decisions", batch => batch.Decide(new int[3]));
        Refused("left the index 4", batch => batch.Decide(Enumerable.Repeat(4, batch.Pilots.Length).ToArray()));
        Refused("NaN", batch => batch.Decide(Enumerable.Repeat(Complex.NaN, batch.Pilots.Length).ToArray()));

        static void Refused(string phrase, Action<ReceivedBatch> detect) =>
            Assert.Contains(phrase, Assert.Throws<InvalidInputException>(() => With(detect).Run()).Message);
    }

    private static Scenario With(Action<ReceivedBatch> detect) =>
        Sampling.Small with { SnrsDb = [0], Detectors = ["ls"], BatchDetectors = [new Own(detect)] };

    private sealed class Own(Action<ReceivedBatch> detect) : IBatchDetector
    {
        public string Name => "own";

        public void Detect(ReceivedBatch batch) => detect(batch);
    }
}
