namespace Nocsi.Tests;

public sealed class OrderedLoopTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    [Theory]
    [InlineData(0, 4, 1)]
    [InlineData(3, 8, 1)]
    [InlineData(1000, 1, 16)]
    [InlineData(1001, 4, 16)]
    public void Every_item_is_taken_once_in_whole_groups(int items, int threads, int group)
    {
        int[] visits = new int[items];
        void Visit(int thread, int first, int count)
        {
            Assert.InRange(thread, 0, Math.Min(items, threads) - 1);
            Assert.Equal(0, first % group);
            for (int item = first; item < first + count; item++)
                Interlocked.Increment(ref visits[item]);
        }

        OrderedLoop.RunInGroups(items, threads, group, Visit, TestContext.Current.CancellationToken);

        Assert.Equal(Enumerable.Repeat(1, items), visits);
    }

    [Fact]
    public void The_earliest_failure_surfaces_though_a_later_one_comes_first()
    {
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        using var laterFailed = new ManualResetEventSlim();
        void Work(int thread, int item)
        {
            if (item == 5 && laterFailed.Wait(Patience, cancellation))
                throw new IOException("first");
            if (item != 7)
                return;
            laterFailed.Set();
            throw new IOException("second");
        }

        Assert.Equal("first", Assert.Throws<IOException>(() => OrderedLoop.Run(100, 2, Work, cancellation)).Message);
    }
}
