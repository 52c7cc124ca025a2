using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Soft;

/// <summary>
/// Turns one user's view of a block into LLRs, a slot per vector lane. The candidates for a slot are the decided sequence at each
/// turn that maps the constellation to itself, with any point in that slot. Each counts by its likelihood on a Rayleigh channel,
/// <c>exp(x^H G x / (v E)) / E^N</c> with <c>E = |x|^2 + v / a</c>, for the noise variance <c>v</c> and the channel gain
/// <c>a</c>.
/// </summary>
internal sealed unsafe class Demapper<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // A turn this far below the decision adds nothing to an LLR within the limit, whichever symbol is changed.
    private const double Negligible = 2 * BitOdds<TVector>.MaxLlr;

    // Where noise seems to explain the whole channel estimate, this share of it is still taken to be signal.
    private const double LeastSignalShare = 0.01;

    private readonly Constellation constellation;
    private readonly UserView<TVector> view;
    private readonly bool alone;

    // For each point, the first point of the same energy.
    private readonly int[] firstOfRing;
    private readonly Complex[] likelyTurns;
    private readonly AlignedArray<Point> points;
    private readonly AlignedArray<TVector> scores;
    private readonly BitOdds<TVector> odds;
    private int turns;
    private double ridge;

    public Demapper(Constellation constellation, UserView<TVector> view, int users)
    {
        (this.constellation, this.view, alone) = (constellation, view, users == 1);
        double[] energies = [.. constellation.Points.ToArray().Select(point => point.Energy())];
        firstOfRing =
            [.. energies.Select(energy => Array.FindIndex(energies, other => Math.Abs(other - energy) <= 1e-15 * energy))];
        likelyTurns = new Complex[constellation.Geometry.Turns.Length];
        (points, scores, odds) = (new(energies.Length), new(likelyTurns.Length * energies.Length), new(constellation));
        for (int index = 0; index < points.Length; index++)
            points[index] = new Point(constellation.Points[index]);
    }

    /// <summary>
    /// Writes <c>[data slot, bit]</c> for the user that the view has selected, whose pilot slots are -1 in the indices.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Demap(ReadOnlySpan<int> indices, Span<float> llr)
    {
        if (!EstimateGain())
            return;
        ChooseTurns();
        for (int first = 0; first < indices.Length; first += TVector.Count)
            llr = odds.Write(scores.Start, turns, Score(first), indices[first..], llr);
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
            if (decided - view.Match.ValueAt(turn) / (view.Energy.ValueAt(turn) + ridge) <= Negligible * view.NoiseVariance)
                likelyTurns[turns++] = turn;
        }
    }

    /// <summary>Fills the log likelihoods <c>[turn, point]</c>, and returns the largest.</summary>
    [MethodImpl(Jit.Hot)]
    private TVector Score(int slot)
    {
        TVector best = TVector.Splat(double.NegativeInfinity);
        for (int turn = 0; turn < turns; turn++)
        {
            if (turn == 0 || !alone)
                WeighEnergies(view.Energy.Around(likelyTurns[turn], slot));
            TVector* row = scores.Start + turn * points.Length;
            best = TVector.Max(best, ScorePoints(view.Match.Around(likelyTurns[turn], slot), row));
        }

        return best;
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private TVector ScorePoints(in SlotForm<TVector>.InOneSymbol form, TVector* score)
    {
        SlotForm<TVector>.InOneSymbol match = form;
        TVector best = TVector.Splat(double.NegativeInfinity);
        for (Point* point = points.Start, end = point + points.Length; point < end; point++, score++)
        {
            TVector value =
                TVector.AddProduct(point->Penalty, match.At(point->Real, point->Imaginary, point->Energy), point->Gain);
            best = TVector.Max(best, *score = value);
        }

        return best;
    }

    /// <summary>
    /// The two terms that hold <c>E</c>. For a user alone they depend on a point's ring only, and not on the turn.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void WeighEnergies(in SlotForm<TVector>.InOneSymbol form)
    {
        for (int index = 0; index < points.Length; index++)
        {
            Point* point = points.Start + index, twin = points.Start + firstOfRing[index];
            if (alone && twin != point)
            {
                (point->Gain, point->Penalty) = (twin->Gain, twin->Penalty);
                continue;
            }

            TVector energy = TVector.Max(form.At(point->Real, point->Imaginary, point->Energy), default) + TVector.Splat(ridge);
            point->Gain = TVector.Splat(1 / view.NoiseVariance) / energy;
            point->Penalty = TVector.Splat(-view.Antennas) * VectorMath<TVector>.Log(energy);
        }
    }

    /// <summary>A point in every lane, with <c>1 / (v E)</c> and <c>-N ln E</c> for the slots at hand.</summary>
    private struct Point(Complex value)
    {
        public readonly TVector Real = TVector.Splat(value.Real), Imaginary = TVector.Splat(value.Imaginary);
        public readonly TVector Energy = TVector.Splat(value.Energy());
        public TVector Gain, Penalty;
    }
}
