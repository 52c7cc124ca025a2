using System.Runtime.InteropServices;

namespace Nocsi.Cli;

/// <summary>
/// Turns Ctrl-C, SIGTERM and SIGHUP into a cancellation, so that a command can clean up. A second Ctrl-C ends it at once.
/// </summary>
internal sealed class Interruption : IDisposable
{
    private const PosixSignal FileSizeLimit = (PosixSignal)25;

    // Signals are handled on another thread, some time later. Letting go of this before the process ends could still kill it.
    private static PosixSignalRegistration? fileSizeHandler;

    private readonly CancellationTokenSource source = new();
    private readonly List<PosixSignalRegistration> handlers;
    private long firstSignalTime;

    public Interruption()
    {
        PosixSignal[] signals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP];
        handlers = [.. signals.Select(signal => PosixSignalRegistration.Create(signal, Handle))];

        // With SIGXFSZ set aside, a write past `ulimit -f` fails as it does on a full disk.
        if (!OperatingSystem.IsWindows())
            fileSizeHandler ??= PosixSignalRegistration.Create(FileSizeLimit, context => context.Cancel = true);
    }

    public CancellationToken Token => source.Token;

    /// <summary>Makes a call that takes no token, such as a read from a pipe, and leaves it behind on cancellation.</summary>
    public static T Abandonable<T>(Func<T> call, CancellationToken cancellation) =>
        Task.Run(call, cancellation).WaitAsync(cancellation).GetAwaiter().GetResult();

    /// <inheritdoc cref="Abandonable{T}"/>
    public static void Abandonable(Action call, CancellationToken cancellation) =>
        Task.Run(call, cancellation).WaitAsync(cancellation).GetAwaiter().GetResult();

    public void Dispose() => handlers.ForEach(handler => handler.Dispose());

    private void Handle(PosixSignalContext context)
    {
        // Wrappers such as `timeout` and `dotnet run` deliver one Ctrl-C twice in quick succession.
        Interlocked.CompareExchange(ref firstSignalTime, Environment.TickCount64, 0);
        context.Cancel = context.Signal != PosixSignal.SIGINT || Environment.TickCount64 - firstSignalTime < 1000;
        source.Cancel();
    }
}
