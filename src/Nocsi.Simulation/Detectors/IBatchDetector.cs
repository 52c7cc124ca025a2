namespace Nocsi.Simulation;

/// <summary>
/// A detector of your own that takes many blocks at once, for <see cref="Scenario.BatchDetectors"/>. It is called on the thread
/// that runs the sweep, one call at a time, so it may keep state or enter an interpreter.
/// </summary>
public interface IBatchDetector
{
    /// <inheritdoc cref="IBlockDetector.Name"/>
    string Name { get; }

    /// <summary>
    /// Decides the blocks, and hands the decisions to one of the batch's <c>Decide</c> methods. An exception ends the sweep and
    /// reaches its caller as it is, after the counts so far are saved.
    /// </summary>
    void Detect(ReceivedBatch batch);
}
