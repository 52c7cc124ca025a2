using System.Runtime.CompilerServices;

namespace Nocsi.Tests;

public sealed class OrderedPipelineTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    [Theory]
    [InlineData(1, 1)]
    [InlineData(4, 4)]
    [InlineData(4, 9)]
    public void Batches_arrive_in_order_in_bounded_memory(int threads, int batches)
    {
        var pipeline = new Numbers(threads, batches, count: 2000, (number, _) => Thread.SpinWait(number * 7919 % 300));
        pipeline.Run();

        Assert.Equal(Enumerable.Range(0, 2000), pipeline.Delivered);
        Assert.InRange(pipeline.Seen.Count, 1, batches);
    }

    [Fact]
    public void The_earliest_failure_surfaces_though_a_later_one_comes_first_and_it_stops_other_work()
    {
        using ManualResetEventSlim laterFailed = new(), searching = new();
        var pipeline = new Numbers(threads: 3, batches: 9, count: 100, (number, cancellation) =>
        {
            if (number == 5 && laterFailed.Wait(Patience, cancellation))
                throw new InvalidInputException("first");
            if (number == 6)
            {
                searching.Set();
                Assert.True(cancellation.WaitHandle.WaitOne(Patience));
            }

            if (number == 7 && searching.Wait(Patience, cancellation))
            {
                laterFailed.Set();
                throw new InvalidInputException("second");
            }
        });

        Assert.Equal("first", Assert.Throws<InvalidInputException>(pipeline.Run).Message);
        Assert.Equal([0, 1, 2, 3, 4], pipeline.Delivered);
    }

    [Fact]
    public void A_failure_to_deliver_wakes_the_threads_that_wait_for_a_batch()
    {
        var pipeline = new Numbers(threads: 4, batches: 4, count: 1000, (_, _) => { }) { Undeliverable = 40 };

        Assert.Throws<IOException>(pipeline.Run);
        Assert.Equal(40, pipeline.Delivered.Count);
    }

    private sealed class Numbers(int threads, int batches, int count, Action<int, CancellationToken> work)
        : OrderedPipeline<StrongBox<int>>(threads, batches)
    {
        private int next;

        public List<int> Delivered { get; } = [];

        public HashSet<StrongBox<int>> Seen { get; } = [];

        public int Undeliverable { get; init; } = -1;

        public void Run() => RunAll(TestContext.Current.CancellationToken);

        protected override bool Claim(StrongBox<int> batch, CancellationToken cancellation)
        {
            Seen.Add(batch);
            return (batch.Value = next++) < count;
        }

        protected override void Work(StrongBox<int> batch, int thread, CancellationToken cancellation) =>
            work(batch.Value, cancellation);

        protected override void Deliver(StrongBox<int> batch) =>
            Delivered.Add(batch.Value == Undeliverable ? throw new IOException() : batch.Value);
    }
}
