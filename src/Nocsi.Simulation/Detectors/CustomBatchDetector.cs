namespace Nocsi.Simulation;

/// <summary>Runs a user's batch detector on the sweep's calling thread, and checks what it returns.</summary>
internal sealed class CustomBatchDetector(IBatchDetector detector, CallingThread caller) : IScoredDetector
{
    private readonly string name = detector.Name;

    public void Detect(BlockBatch batch, Scorer scorer, CancellationToken cancellation)
    {
        var received = new ReceivedBatch(name, batch);
        caller.Invoke(() => detector.Detect(received), cancellation);
        int[] decided = received.Decisions
            ?? throw new InvalidInputException($"The detector '{name}' decided nothing. Call the batch's Decide.");
        for (int block = 0, length = decided.Length / batch.Count; block < batch.Count; block++)
        {
            ReadOnlySpan<int> indices = decided.AsSpan(block * length, length);
            CustomDetector.CheckDecisions(name, batch.Model, batch.Indices(block), indices);
            scorer.AddDecisions(batch.Labels(block), batch.Labels(block, indices));
        }
    }
}
