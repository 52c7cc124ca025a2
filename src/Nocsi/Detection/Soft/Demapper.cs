using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Soft;

/// <summary>
/// Turns one user's view of a block into LLRs, a slot per vector lane. The candidates for a slot are the decided sequence at each
/// turn that maps the constellation to itself, with any point in that slot. Each counts by its likelihood on a Rayleigh channel,
/// <c>exp(x^H G x / (v e)) / e^N</c> with <c>e = |x|^2 + v / a</c>, for the noise variance <c>v</c> and the channel gain <c>a</c>.
/// </summary>
internal sealed unsafe class Demapper<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    /// <summary>The largest LLR. Odds beyond it would leave the range of a double.</summary>
    public const double MaxLlr = 600;

    // A candidate this far below the best adds nothing to an LLR within the limit.
    private const double Negligible = MaxLlr + 50;

    // Where noise seems to explain the whole channel estimate, this share of it is still taken to be signal.
    private const double LeastSignalShare = 0.01;

    private readonly Constellation constellation;
    private readonly UserView<TVector> view;
    private readonly bool alone;

    // For each point, the first point of the same energy.
    private readonly int[] firstOfRing;
    private readonly Complex[] likelyTurns;
    private readonly AlignedArray<TVector> gains, penalties, scores, masses, ratios;
    private int turns;
    private double ridge;

    public Demapper(Constellation constellation, UserView<TVector> view, int users)
    {
        (this.constellation, this.view, alone) = (constellation, view, users == 1);
        double[] energies = [.. constellation.Points.ToArray().Select(point => point.Energy())];
        firstOfRing = [.. energies.Select(energy => Array.FindIndex(energies, other => Math.Abs(other - energy) <= 1e-15 * energy))];
        likelyTurns = new Complex[constellation.Geometry.Turns.Length];
        (gains, penalties, masses) = (new(energies.Length), new(energies.Length), new(energies.Length));
        (scores, ratios) = (new(likelyTurns.Length * energies.Length), new(constellation.BitsPerSymbol));
    }

    /// <summary>Writes <c>[data slot, bit]</c> for the user that the view has selected, whose pilot slots are -1 in the indices.</summary>
    [MethodImpl(Jit.Hot)]
    public void Demap(ReadOnlySpan<int> indices, Span<float> llr)
    {
        if (!EstimateGain())
            return;
        ChooseTurns();
        for (int first = 0, written = 0; first < indices.Length; first += TVector.Count)
        {
            SumMasses(Score(first));
            CompareBits();
            for (int lane = 0; lane < Math.Min(TVector.Count, indices.Length - first); lane++)
            {
                for (int bit = 0; bit < ratios.Length && indices[first + lane] >= 0; bit++)
                    llr[written++] = (float)((double*)(ratios.Start + bit))[lane];
            }
        }
    }

    /// <summary>Sets <c>v / a</c>. Returns false when nothing of the user is left to judge by.</summary>
    [MethodImpl(Jit.Inline)]
    private bool EstimateGain()
    {
        double energy = view.Energy.Value, measured = view.Match.Value / (energy * view.Antennas);
        ridge = view.NoiseVariance * energy / Math.Max(measured - view.NoiseVariance, LeastSignalShare * measured);
        return energy > 0 && measured > 0 && double.IsNormal(ridge);
    }

    [MethodImpl(Jit.Hot)]
    private void ChooseTurns()
    {
        turns = 0;
        double decided = view.Match.Value / (view.Energy.Value + ridge);
        foreach ((Complex turn, _) in constellation.Geometry.Turns)
        {
            if (decided - view.Match.ValueAt(turn) / (view.Energy.ValueAt(turn) + ridge) <= 2 * Negligible * view.NoiseVariance)
                likelyTurns[turns++] = turn;
        }
    }

    /// <summary>Fills the log likelihoods <c>[turn, point]</c>, and returns the largest.</summary>
    [MethodImpl(Jit.Hot)]
    private TVector Score(int slot)
    {
        ReadOnlySpan<Complex> points = constellation.Points;
        TVector best = TVector.Splat(double.NegativeInfinity);
        TVector* score = scores.Start;
        for (int turn = 0; turn < turns; turn++)
        {
            if (turn == 0 || !alone)
                WeighEnergies(likelyTurns[turn], slot);
            SlotForm<TVector>.InOneSymbol match = view.Match.Around(likelyTurns[turn], slot);
            for (int index = 0; index < points.Length; index++, score++)
            {
                *score = At(match, points[index]) * gains[index] - penalties[index];
                best = TVector.Max(best, *score);
            }
        }

        return best;
    }

    /// <summary>The two terms that hold <c>e</c>. For a user alone they depend on a point's ring only, and not on the turn.</summary>
    [MethodImpl(Jit.Hot)]
    private void WeighEnergies(Complex turn, int slot)
    {
        ReadOnlySpan<Complex> points = constellation.Points;
        SlotForm<TVector>.InOneSymbol form = view.Energy.Around(turn, slot);
        for (int index = 0; index < points.Length; index++)
        {
            if (alone && firstOfRing[index] != index)
            {
                (gains[index], penalties[index]) = (gains[firstOfRing[index]], penalties[firstOfRing[index]]);
                continue;
            }

            TVector energy = TVector.Max(At(form, points[index]), default) + TVector.Splat(ridge);
            gains[index] = TVector.Splat(1 / view.NoiseVariance) / energy;
            penalties[index] = TVector.Splat(view.Antennas) * VectorMath<TVector>.Log(energy);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void SumMasses(TVector best)
    {
        for (int index = 0; index < masses.Length; index++)
        {
            TVector mass = default;
            for (int turn = 0; turn < turns; turn++)
                mass += VectorMath<TVector>.Exp(TVector.Max(scores[turn * masses.Length + index] - best, TVector.Splat(-Negligible)));
            masses[index] = mass;
        }
    }

    /// <summary>Takes the last bit's LLR, merges the labels that differ only in it, and so on to the first.</summary>
    [MethodImpl(Jit.Hot)]
    private void CompareBits()
    {
        for (int bit = ratios.Length - 1, labels = masses.Length; bit >= 0; bit--, labels = (labels + 1) / 2)
        {
            TVector zeros = default, ones = default;
            for (int label = 0; label < labels; label += 2)
            {
                TVector zero = masses[label], one = label + 1 < labels ? masses[label + 1] : default;
                (zeros, ones, masses[label / 2]) = (zeros + zero, ones + one, zero + one);
            }

            ratios[bit] = TVector.Min(TVector.Max(VectorMath<TVector>.Log(ones / zeros), TVector.Splat(-MaxLlr)), TVector.Splat(MaxLlr));
        }
    }

    [MethodImpl(Jit.Inline)]
    private static TVector At(in SlotForm<TVector>.InOneSymbol form, Complex point) =>
        form.At(TVector.Splat(point.Real), TVector.Splat(point.Imaginary), TVector.Splat(point.Energy()));
}
