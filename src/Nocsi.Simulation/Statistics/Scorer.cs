using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>Compares what a detector says of a block with the truth, and adds the outcome to a tally.</summary>
internal sealed class Scorer(BlockModel model)
{
    private readonly double errorScale = model.Users * model.Antennas * Tally.ChannelErrorScale(model.SnrDb);
    private Moments symbolErrors, bitErrors, nodes, channelError, beamformingGain, information;
    private long blockErrors, unproven;

    /// <summary>Returns the tally, and starts a new one.</summary>
    public Tally Take()
    {
        var tally = new Tally(symbolErrors, bitErrors, blockErrors, unproven, nodes, channelError, beamformingGain, information);
        symbolErrors = bitErrors = nodes = channelError = beamformingGain = information = default;
        blockErrors = unproven = 0;
        return tally;
    }

    /// <summary>Both spans are <c>[user, slot]</c> indices, and <paramref name="sent"/> is -1 at pilots.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddDecisions(ReadOnlySpan<int> sent, ReadOnlySpan<int> decided, long visited = 0, bool proven = false)
    {
        int wrongSymbols = 0, wrongBits = 0;
        for (int at = 0; at < sent.Length; at++)
        {
            int difference = sent[at] < 0 ? 0 : sent[at] ^ decided[at];
            wrongSymbols += difference != 0 ? 1 : 0;
            wrongBits += int.PopCount(difference);
        }

        symbolErrors += Moments.OfCount(wrongSymbols);
        bitErrors += Moments.OfCount(wrongBits);
        nodes += Moments.OfCount(visited);
        blockErrors += wrongSymbols > 0 ? 1 : 0;
        unproven += proven ? 0 : 1;
    }

    /// <summary>Both spans are <c>[user, row]</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddChannel(ReadOnlySpan<Complex> truth, ReadOnlySpan<Complex> estimate)
    {
        double error = 0, gain = 0;
        for (int rows = truth.Length / model.Users, first = 0; first < truth.Length; first += rows)
        {
            Complex overlap = Complex.Zero;
            for (int at = first; at < first + rows; at++)
            {
                error += (estimate[at] - truth[at]).Energy();
                overlap += estimate[at].Conjugate() * truth[at];
            }

            double ideal = truth.Slice(first, rows).Energy() * estimate.Slice(first, rows).Energy();
            gain += ideal > 0 ? overlap.Energy() / ideal : 0;
        }

        channelError += Moments.OfFraction(error / errorScale);
        beamformingGain += Moments.OfFraction(gain / model.Users);
    }

    /// <summary>Adds the information that the block's LLRs hold.</summary>
    /// <param name="sent"><c>[user, slot]</c> indices, with -1 at pilots.</param>
    /// <param name="llr"><c>[user, data slot, bit]</c>.</param>
    [MethodImpl(Jit.Hot)]
    public void AddLlr(ReadOnlySpan<int> sent, ReadOnlySpan<float> llr)
    {
        int read = 0, width = model.Constellation.BitsPerSymbol;
        var sum = new InformationSum();
        foreach (int index in sent)
        {
            for (int shift = index < 0 ? -1 : width - 1; shift >= 0; shift--)
                sum.Add(llr[read++], index >> shift & 1);
            sum.EndSymbol();
        }

        information += sum.Mean;
    }
}
