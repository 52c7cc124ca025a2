using static Nocsi.Mention;

namespace Nocsi.Nr;

/// <summary>How the grids of a file differ from those that a receiver takes.</summary>
internal sealed record GridForm
{
    // Below the lowest band of any cell. Such a value is in MHz or GHz.
    private const double LeastCarrier = 1e6, MaxCarrier = 1e12;

    /// <summary>The carrier's width in resource blocks, if it is known.</summary>
    public int? Prbs { get; init; }

    /// <summary>Whether the last axis is an FFT's bins, of which bin 0 is the carrier's middle subcarrier.</summary>
    public bool FftOrder { get; init; }

    /// <summary>In Hz, where the phase of TS 38.211, 5.4 is still on the symbols. 0 means none.</summary>
    public double CarrierFrequency { get; init; }

    /// <summary>Whether the values are conjugated, as when I and Q are exchanged.</summary>
    public bool Mirror { get; init; }

    public static void CheckPrbs(int prbs)
    {
        if (prbs is < 1 or > GrantRules.MaxPrbs)
        {
            throw new InvalidInputException(
                $"{Named("prbs")} is {prbs}. Give the carrier's width in resource blocks, from 1 to {GrantRules.MaxPrbs}.");
        }
    }

    public static void CheckCarrier(double carrier)
    {
        if (carrier is not (0 or (>= LeastCarrier and <= MaxCarrier)))
        {
            throw new InvalidInputException(
                $"The carrier frequency is {carrier} Hz. Give {Named("carrier")} in Hz, such as 3489420000, or 0 for none.");
        }
    }
}
