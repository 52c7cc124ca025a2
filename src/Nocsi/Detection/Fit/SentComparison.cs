using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Fit;

/// <summary>The faults that only the symbols sent can show, since the samples fit as well with them as without.</summary>
/// <param name="trial">The blocks, as they were given.</param>
/// <param name="sent"><c>[block, user, slot]</c>, with zero at pilots that are not known.</param>
internal sealed class SentComparison(Trial trial, Complex[] sent)
{
    // A value this close to a point, as a share of the squared distance between points, is that point.
    private const double Close = 0.01;

    // With the pilots in other slots, some of the supposed data is no point. Most of it still is.
    private const double MostOfThem = 0.7;

    // Half of the smallest turn that maps a standard constellation to itself.
    private const double LeastTurn = Math.PI / 8;

    private readonly BlockSet blocks = trial.Blocks;

    /// <param name="isMirrored">Whether the blocks have been mirrored.</param>
    /// <param name="mayBeTurned">False where something else is known to turn the decisions, as drift does.</param>
    public FitWarning? Compare(bool isMirrored, bool mayBeTurned)
    {
        Complex[] data = [.. sent.Where((_, at) => trial.Result.Indices[at] >= 0)];
        if (data.Count(symbol => IsPoint(symbol, trial.Constellation)) >= MostOfThem * data.Length)
            return OtherPilots() ?? Transformed(isMirrored, mayBeTurned);

        // Anything else, such as indices or points on another scale, says nothing about the samples.
        Constellation? other =
            Constellation.Standard.FirstOrDefault(other => Array.TrueForAll(data, symbol => IsPoint(symbol, other)));
        return other is not null && 2 * data.DistinctBy(other.Nearest).Count() > other.Points.Length
            ? BlockWarnings.SentConstellation(trial.Constellation, other)
            : null;
    }

    private static bool IsPoint(Complex symbol, Constellation constellation) =>
        Complex.IsFinite(symbol) && IsClose(symbol, constellation.Points[constellation.Nearest(symbol)], constellation);

    private static bool IsClose(Complex left, Complex right, Constellation constellation) =>
        (left - right).Energy() <= Close * constellation.Geometry.MinDistanceSquared;

    private FitWarning? OtherPilots()
    {
        int length = blocks.Users * blocks.Slots;
        for (int at = 0; at < sent.Length; at++)
        {
            Complex pilot = blocks.Pilots.ForBlock(at / length)[at % length];
            if (trial.Result.Indices[at] >= 0 || sent[at] == 0 || !Complex.IsFinite(sent[at])
                || IsClose(sent[at], pilot, trial.Constellation))
            {
                continue;
            }

            // A few blocks repeat a data symbol by chance.
            int[] steady = [.. Enumerable.Range(0, blocks.Count < 16 ? 0 : blocks.Slots)
                .Where(slot => Enumerable.Range(1, blocks.Count - 1).All(block => sent[block * length + slot] == sent[slot]))];
            bool areOthers = steady.Length < blocks.Slots && !steady.Contains(at % blocks.Slots);
            return BlockWarnings.SentPilots(sent[at], at % blocks.Slots, pilot, areOthers ? steady : []);
        }

        return null;
    }

    /// <summary>Whether the decisions are the mirror image of the symbols sent, or all turned the same way.</summary>
    private FitWarning? Transformed(bool isMirrored, bool mayBeTurned)
    {
        (int rows, double mirrorLead, Complex turn) = (blocks.Count * blocks.Users, 0, 0);
        for (int row = 0; row < rows; row++)
        {
            (Complex straight, Complex mirrored, double energy, int count) = (0, 0, 0, 0);
            for (int at = row * blocks.Slots; at < (row + 1) * blocks.Slots; at++)
            {
                if (trial.Result.Indices[at] < 0 || !Complex.IsFinite(sent[at]))
                    continue;
                Complex decided = trial.Result.Symbols[at];
                (straight, mirrored) = (straight + decided * sent[at].Conjugate(), mirrored + decided * sent[at]);
                (energy, count) = (energy + (decided.Energy() + sent[at].Energy()) / 2, count + 1);
            }

            // By chance, each of the two squared correlations, times the count, has a mean and a deviation of 1.
            mirrorLead += energy > 0 ? count * ((mirrored / energy).Energy() - (straight / energy).Energy()) : 0;
            turn += energy > 0 ? straight / energy : 0;
        }

        if (mirrorLead > Significance.ToWarn.Deviate * (Math.Sqrt(2 * rows) + 1))
            return BlockWarnings.Mirrored(isMirrored);
        bool isCommon = turn.Magnitude > rows / 2.0 && turn.Energy() > 2 * Significance.ToWarn.Deviate * rows;
        if (!mayBeTurned || !isCommon || Math.Abs(turn.Phase) < LeastTurn)
            return null;
        return BlockWarnings.SentPhase(turn.Phase);
    }
}
