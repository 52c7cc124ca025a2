namespace Nocsi.Simulation;

/// <summary>Measures error rates by simulation. For progress and shards, use <see cref="SweepRun"/>.</summary>
/// <example>
/// <code>
/// var scenario = new Scenario { Constellation = Constellation.Qpsk, Antennas = [100], BlockLengths = [20], SnrsDb = [-10, -8] };
/// foreach (SweepRow row in Sweep.Run(scenario))
///     Console.WriteLine($"{row.SnrDb} dB: {row.SymbolErrorRate.Value}");
/// </code>
/// </example>
public static class Sweep
{
    /// <summary>Runs a scenario, and returns a row for each detector and point.</summary>
    /// <param name="scenario">What to simulate.</param>
    /// <param name="folder">See <see cref="SweepOptions.Folder"/>. <c>nocsi plot</c> draws it.</param>
    /// <param name="threads">By default one per core.</param>
    /// <param name="cancellationToken">Stops the run, after saving its counts.</param>
    /// <exception cref="InvalidInputException">The scenario is at fault, or the folder holds another.</exception>
    public static IReadOnlyList<SweepRow> Run(
        Scenario scenario, string? folder = null, int? threads = null, CancellationToken cancellationToken = default)
    {
        using var run =
            new SweepRun(scenario, new SweepOptions { Folder = folder, Threads = threads ?? Environment.ProcessorCount });
        return run.Run(progress: null, cancellationToken).Rows;
    }
}
