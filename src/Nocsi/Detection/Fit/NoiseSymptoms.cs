using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Fit;

/// <summary>
/// The tests of the residual over the antennas: whether it is equally strong on all, and comes from no direction.
/// </summary>
internal sealed class NoiseSymptoms
{
    /// <summary>Noise within 3 dB of the rest costs next to nothing, and no real array does much better.</summary>
    public const double UnequalMargin = 2;

    // White noise stays below its edge on average. A second source must pass it by this factor in amplitude.
    private const double EdgeMargin = 1.1;

    // A source that matters shows within a few rounds of power iteration. The sample as a whole has more to sift.
    private const int RoundsPerBlock = 2;
    private const int RoundsForAll = 5;

    /// <summary>Uses up the residual.</summary>
    /// <param name="blocks">The blocks.</param>
    /// <param name="residual">Their residual, with only the part beside the channels left in it.</param>
    /// <param name="parts">The blocks to test.</param>
    /// <param name="alongRatio">See <see cref="SymbolSymptoms.AlongRatio"/>.</param>
    public NoiseSymptoms(BlockSet blocks, Residual residual, List<SplitResidual> parts, double alongRatio)
    {
        (int antennas, int slots) = (blocks.Antennas, blocks.Slots);
        HasSecondSource =
            parts.Sum(part => PastEdge(part, blocks)) > Significance.ToWarn.Deviate * Math.Sqrt(parts.Count / 2.0);

        // Errors of the symbols are no business of these tests, so they are turned down to the level of the noise.
        (double along, double kept) = (Math.Min(alongRatio, 1), Math.Min(1 / alongRatio, 1));
        (var byAntenna, Tally noise, double freedom) = (new Tally[antennas], default(Tally), 0.0);
        foreach (SplitResidual part in parts)
        {
            double level = (kept * part.AlongTotal + part.BesideTotal) / (antennas * part.FreeSlots) + part.Floor;
            part.Rejoin(Math.Sqrt(kept));
            ComplexRows.Scale(part.Values, 1 / Math.Sqrt(level));
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                double share = part.FreeSlots * (1 - (1 - along) * part.AlongShare(antenna));
                double energy = ComplexRows.Energy(part.Values.Slice(antenna * slots, slots));
                if (energy > 0)
                    byAntenna[antenna].Add(energy + share * part.Floor / level, share);
                noise.Add(energy + share * part.Floor / level, share);
            }

            freedom += part.FreeSlots;
        }

        Tally[] live = Array.FindAll(byAntenna, antenna => antenna.Freedom > 0);
        Array.Sort(live, (left, right) => left.Mean.CompareTo(right.Mean));
        bool hasSpare = antennas > blocks.Users;
        IsUnequal = hasSpare && live.Length > 1 && live[^1].Exceeds(live[(live.Length - 1) / 4], UnequalMargin);

        double offset = ComplexRows.Energy(residual.TakeOffset()) / noise.Mean, harmless = HarmlessPower(antennas);
        HasOffset = offset > harmless - 1
            && Significance.ToWarn.Exceeds(offset * residual.OffsetWeight / antennas / 2, antennas, noise.Freedom);

        double strongest = Spike.Strongest(residual.Values, new Complex[antennas], slots, RoundsForAll).Power / noise.Mean;
        double others = (noise.Freedom - strongest) / (antennas - 1);
        HasDirection = hasSpare && strongest > harmless * freedom
            && Significance.ToWarn.StandsClear(strongest, Math.Max(others, 0), antennas, freedom);
    }

    public bool Any => IsUnequal || HasOffset || HasDirection || HasSecondSource;

    public bool IsUnequal { get; }

    public bool HasOffset { get; }

    /// <summary>Whether something arrives from the same direction in all blocks.</summary>
    public bool HasDirection { get; }

    /// <summary>Whether the blocks hold more sources than there are users, from whatever direction.</summary>
    public bool HasSecondSource { get; }

    /// <summary>
    /// Up to this power, over that of the noise, one direction adds at most a quarter to the noise of an array.
    /// </summary>
    public static double HarmlessPower(int antennas) => 1 + Math.Min(antennas / 4.0, 2);

    /// <summary>How far the largest singular value lies past that of white noise, whose variance is under a half.</summary>
    private static double PastEdge(SplitResidual part, BlockSet blocks)
    {
        int rows = blocks.Antennas - part.Rank, loudest = Array.IndexOf(part.BesideEnergy, part.BesideEnergy.Max());
        if (rows < 2)
            return 0;
        var start = new Complex[blocks.Antennas];
        for (int antenna = 0; antenna < start.Length; antenna++)
            start[antenna] = part.Values[antenna * blocks.Slots + loudest];
        double power = Spike.Strongest(part.Values, start, blocks.Slots, RoundsPerBlock).Power;
        double level = part.BesideTotal / (rows * part.FreeSlots) + part.Floor;
        return Math.Sqrt(power / level) - EdgeMargin * (Math.Sqrt(rows) + Math.Sqrt(part.FreeSlots));
    }
}
