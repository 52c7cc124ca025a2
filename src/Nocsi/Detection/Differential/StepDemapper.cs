using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Soft;

namespace Nocsi.Differential;

/// <summary>Turns the LLRs of symbols into those of their phase steps, as if all bits were independent.</summary>
internal sealed class StepDemapper<TVector>(Constellation constellation, int slots)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly PhaseSteps steps = new(constellation);
    private readonly PointMasses<TVector> symbols = new(constellation, slots), stepMasses = new(constellation, slots);

    /// <summary>Takes one user's pilots and decisions by slot, and changes its LLRs <c>[data slot, bit]</c> in place.</summary>
    public void Convert(ReadOnlySpan<Complex> pilots, ReadOnlySpan<int> indices, Span<float> llr)
    {
        int width = constellation.BitsPerSymbol, data = 0, firstPilot = indices.IndexOf(-1);
        for (int slot = 0; slot < slots; slot++)
        {
            if (indices[slot] < 0)
                steps.SetCertain(pilots[slot], symbols[slot]);
            else
                SetMasses(llr.Slice(data++ * width, width), symbols[slot]);
        }

        for (int slot = 0, written = 0; slot < slots; slot++)
        {
            int end = PhaseSteps.EndOf(slot, firstPilot);
            if (indices[slot] >= 0)
                steps.Convolve(symbols[end], sign: -1, symbols[end - 1], stepMasses[written++]);
        }

        stepMasses.WriteLlr(data, llr);
    }

    private static void SetMasses(ReadOnlySpan<float> llr, Span<double> masses)
    {
        double best = double.NegativeInfinity;
        for (int index = 0; index < masses.Length; index++)
        {
            masses[index] = 0;
            for (int bit = 0; bit < llr.Length; bit++)
                masses[index] += (index >> (llr.Length - 1 - bit) & 1) * (double)llr[bit];
            best = Math.Max(best, masses[index]);
        }

        foreach (ref double mass in masses)
            mass = PointMasses<TVector>.Odds(mass - best);
    }
}
