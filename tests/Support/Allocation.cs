namespace Nocsi.Tests.Support;

internal static class Allocation
{
    /// <summary>
    /// The bytes that an action allocates each time. The runtime's count now and then jumps by a few kilobytes while other tests
    /// run, so this is the least of several counts. What the action really allocates is in all of them.
    /// </summary>
    public static long Of(Action action) => Enumerable.Range(0, 4).Min(_ =>
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    });
}
