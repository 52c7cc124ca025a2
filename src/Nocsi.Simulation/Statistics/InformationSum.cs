using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>The mean of <c>1 - log2(1 + exp(-llr))</c> over some bits, with each LLR signed to favour the bit sent.</summary>
internal struct InformationSum()
{
    // Beyond this, ln(1 + exp(x)) is 0 or x to double precision.
    private const double CertainLlr = 36;

    private double loss, product = 1;
    private int bits;

    public readonly Moments Mean => Moments.OfFraction(1 - (loss + Math.Log(product)) / (Math.Log(2) * bits));

    [MethodImpl(Jit.Inline)]
    public void Add(float llr, int sentBit)
    {
        double against = llr * (1 - 2 * sentBit);
        if (against > CertainLlr)
            loss += against;
        else if (against > -CertainLlr)
            product *= 1 + Math.Exp(against);
        bits++;
    }

    /// <summary>Many bits share one logarithm. Calling this after each symbol keeps their product in range.</summary>
    [MethodImpl(Jit.Inline)]
    public void EndSymbol()
    {
        if (product > 1e100)
            (loss, product) = (loss + Math.Log(product), 1);
    }
}
