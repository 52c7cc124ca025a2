using System.Collections.Concurrent;
using System.Diagnostics;

namespace Nocsi.Simulation;

/// <summary>Lets a sweep's workers make calls on the thread that runs the sweep.</summary>
internal sealed class CallingThread : IDisposable
{
    private readonly BlockingCollection<(Action Call, TaskCompletionSource Done)> calls = [];

    /// <summary>Waits for the call. If that throws, the calling thread gets the exception, and cancels the workers.</summary>
    public void Invoke(Action call, CancellationToken cancellation)
    {
        var done = new TaskCompletionSource();
        calls.Add((call, done), cancellation);
        done.Task.Wait(cancellation);
    }

    /// <summary>Makes the calls that come in for about this long. Returns false once the workers are stopping.</summary>
    public bool Serve(TimeSpan time, CancellationToken stopping)
    {
        for (var clock = Stopwatch.StartNew(); time - clock.Elapsed is { Ticks: > 0 } left;)
        {
            (Action Call, TaskCompletionSource Done) next;
            try
            {
                if (!calls.TryTake(out next, (int)left.TotalMilliseconds, stopping))
                    break;
            }
            catch (OperationCanceledException)
            {
                return false;
            }

            next.Call();
            next.Done.SetResult();
        }

        return !stopping.IsCancellationRequested;
    }

    public void Dispose() => calls.Dispose();
}
