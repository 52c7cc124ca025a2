namespace Nocsi.Native;

/// <summary>Turns a flag in the caller's memory into a token. A flag is all that a signal handler may safely touch.</summary>
internal sealed unsafe class CancelFlag : IDisposable
{
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(20);

    private readonly Lock gate = new();
    private readonly CancellationTokenSource source = new();
    private readonly Timer timer;
    private int* flag;

    public CancelFlag(int* flag)
    {
        this.flag = flag;
        Look();
        timer = new Timer(_ => Look(), null, Period, Period);
    }

    public CancellationToken Token => source.Token;

    public void Dispose()
    {
        // A tick may still be on its way, and must not read memory that the caller has since freed.
        lock (gate)
            flag = null;
        timer.Dispose();
        source.Dispose();
    }

    private void Look()
    {
        lock (gate)
        {
            if (flag is not null && Volatile.Read(ref *flag) != 0)
                source.Cancel();
        }
    }
}
