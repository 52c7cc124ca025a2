namespace Nocsi.Simulation.Tests;

internal sealed class FunctionDetector(string name, Action<ReceivedBlock, Span<int>> detect) : IBlockDetector
{
    public string Name => name;

    public void Detect(ReceivedBlock block, Span<int> indices) => detect(block, indices);
}
