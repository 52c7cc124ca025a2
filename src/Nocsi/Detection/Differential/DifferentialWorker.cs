using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Soft;

namespace Nocsi.Differential;

/// <summary>
/// Runs any other worker, and replaces its bits by those of the phase steps. Where that worker's LLRs are those of the symbols,
/// it combines the two ends of each step as if their errors were independent.
/// </summary>
internal sealed class DifferentialWorker<TVector>(IBlockWorker decider, Constellation constellation, int slots, bool convertsLlr)
    : IBlockWorker
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly PhaseSteps steps = new(constellation);
    private readonly StepDemapper<TVector>? demapper = convertsLlr ? new(constellation, slots) : null;
    private readonly int[] labels = new int[slots];

    public void Detect(Batch batch, int firstBlock, int count)
    {
        decider.Detect(batch, firstBlock, count);
        DetectionResult result = batch.Result;
        int bits = result.DataSlots * result.BitsPerSymbol;
        for (int block = firstBlock; block < firstBlock + count; block++)
        {
            for (int user = 0; user < result.Users; user++)
            {
                ReadOnlySpan<Complex> pilots = batch.Pilots.ForBlock(block).Slice(user * slots, slots);
                ReadOnlySpan<int> indices = result.IndexRows[block].Slice(user * slots, slots);
                steps.Label(pilots, indices, labels);
                batch.WriteBits(labels, result.BitRows[block].Slice(user * bits, bits));
                demapper?.Convert(pilots, indices, result.LlrRows[block].Slice(user * bits, bits));
            }
        }
    }
}
