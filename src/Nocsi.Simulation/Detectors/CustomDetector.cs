namespace Nocsi.Simulation;

/// <summary>Runs a user's detector, and checks what it returns.</summary>
internal sealed class CustomDetector(IBlockDetector detector, Link link) : IBatchDetector
{
    private readonly int[] decided = new int[link.Users * link.Slots];

    public void Detect(BlockBatch batch, Scorer scorer, CancellationToken cancellation)
    {
        for (int block = 0; block < batch.Count; block++)
        {
            cancellation.ThrowIfCancellationRequested();
            Array.Fill(decided, -1);
            detector.Detect(new ReceivedBlock(link, batch.Received(block), batch.Pilots.ForBlock(block)), decided);
            CheckDecisions(batch.Indices(block));
            scorer.AddDecisions(batch.Indices(block), decided);
        }
    }

    private void CheckDecisions(ReadOnlySpan<int> sent)
    {
        int points = link.Constellation.Points.Length;
        for (int at = 0; at < sent.Length; at++)
        {
            if (sent[at] >= 0 && (uint)decided[at] >= points)
            {
                throw new InvalidInputException(
                    $"The detector '{detector.Name}' left the index {decided[at]} in slot {at % link.Slots} of user " +
                    $"{at / link.Slots}. Write one from 0 to {points - 1} in every data slot.");
            }
        }
    }
}
