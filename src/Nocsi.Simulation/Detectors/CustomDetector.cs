namespace Nocsi.Simulation;

/// <summary>Runs a user's detector, and checks what it returns.</summary>
internal sealed class CustomDetector(IBlockDetector detector, BlockModel model) : IScoredDetector
{
    private readonly int[] decided = new int[model.Users * model.Slots];

    public void Detect(BlockBatch batch, Scorer scorer, CancellationToken cancellation)
    {
        for (int block = 0; block < batch.Count; block++)
        {
            cancellation.ThrowIfCancellationRequested();
            Array.Fill(decided, -1);
            detector.Detect(new ReceivedBlock(model, batch.Received(block), batch.Pilots.ForBlock(block)), decided);
            CheckDecisions(detector.Name, model, batch.Indices(block), decided);
            scorer.AddDecisions(batch.Labels(block), batch.Labels(block, decided));
        }
    }

    /// <summary>Both spans are <c>[user, slot]</c> indices, and <paramref name="sent"/> is -1 at pilots.</summary>
    public static void CheckDecisions(string name, BlockModel model, ReadOnlySpan<int> sent, ReadOnlySpan<int> decided)
    {
        int points = model.Constellation.Points.Length;
        for (int at = 0; at < sent.Length; at++)
        {
            if (sent[at] >= 0 && (uint)decided[at] >= points)
            {
                throw new InvalidInputException(
                    $"The detector '{name}' left the index {decided[at]} in slot {at % model.Slots} of user " +
                    $"{at / model.Slots}. Write one from 0 to {points - 1} in every data slot.");
            }
        }
    }
}
