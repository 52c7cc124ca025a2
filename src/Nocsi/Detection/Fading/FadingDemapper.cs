using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Soft;

namespace Nocsi.Fading;

/// <summary>
/// The LLRs of <c>ml-fading</c>. The rivals of a decision are the sequences with one of its <see cref="Segments"/> turned, each
/// with its exact likelihood. So a slip of the phase that the samples leave open shows in every symbol that it would change.
/// </summary>
internal sealed class FadingDemapper<TVector>(Constellation constellation, Ring ring, int slots, bool differential)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly PointMasses<TVector> masses = new(constellation, slots);
    private readonly PhaseSteps? steps = differential ? new PhaseSteps(constellation) : null;
    private readonly int[] labels = new int[slots];

    // [data layer, turn]: the odds of the segments that hold a layer, that start at it, and that end at it.
    private readonly double[] holding = new double[slots * ring.Turns.Length];
    private readonly double[] starting = new double[slots * ring.Turns.Length];
    private readonly double[] ending = new double[slots * ring.Turns.Length];

    /// <param name="segments">Started at the decided sequence.</param>
    /// <param name="nats">The log-likelihood of a unit of their gains.</param>
    /// <param name="pilots">By slot.</param>
    /// <param name="indices">The decisions by slot, with -1 at the pilots.</param>
    /// <param name="llr"><c>[data slot, bit]</c>.</param>
    [MethodImpl(Jit.Hot)]
    public void Demap(Segments segments, double nats, ReadOnlySpan<Complex> pilots, ReadOnlySpan<int> indices, Span<float> llr)
    {
        nats = Math.Min(nats, double.MaxValue);
        Array.Clear(holding);
        Array.Clear(starting);
        int layers = 0;
        foreach (int index in indices)
        {
            if (index >= 0)
                Weigh(segments.EndingAt(layers), layers++, index, nats);
        }

        if (ring.IsPsk)
            Collect(pilots, indices);
        masses.WriteLlr(layers, llr);
    }

    [MethodImpl(Jit.Hot)]
    private void Weigh(ReadOnlySpan<Complex> couplings, int last, int index, double nats)
    {
        // Points that are not evenly spaced have no common turn, so only single symbols change.
        ReadOnlySpan<Complex> points = constellation.Points;
        for (int point = 0; point < points.Length && !ring.IsPsk; point++)
        {
            double gain = point == index ? 0 : Segments.Gain(couplings[last], points[point] / points[index]);
            masses[last][point] = PointMasses<TVector>.Odds(nats * gain);
        }

        for (int turn = 1, turns = ring.Turns.Length; turn < turns; turn++)
        {
            double sum = 0;
            for (int first = 0; first <= last; first++)
            {
                double odds = PointMasses<TVector>.Odds(nats * Segments.Gain(couplings[first], ring.Turns[turn]));
                sum += odds;
                starting[first * turns + turn] += odds;
                holding[first * turns + turn] += sum;
            }

            ending[last * turns + turn] = sum;
        }
    }

    /// <summary>A symbol turns with the segments that hold it. A step turns with those that hold only one of its ends.</summary>
    [MethodImpl(Jit.Hot)]
    private void Collect(ReadOnlySpan<Complex> pilots, ReadOnlySpan<int> indices)
    {
        steps?.Label(pilots, indices, labels);
        ReadOnlySpan<int> decided = steps is null ? indices : labels;
        int turns = ring.Count, firstPilot = indices.IndexOf(-1);
        for (int slot = 0, layer = 0; slot < slots; slot++)
        {
            if (indices[slot] < 0)
                continue;
            int position = ring.PositionOf(decided[slot]), end = PhaseSteps.EndOf(slot, firstPilot);
            int endRow = (layer + end - slot) * turns;
            masses[layer][decided[slot]] = 1;
            for (int turn = 1; turn < turns; turn++)
            {
                double odds = steps is null || indices[end - 1] < 0 ? holding[layer * turns + turn]
                    : indices[end] < 0 ? holding[layer * turns + turns - turn]
                    : starting[endRow + turn] + ending[endRow - turn];

                // Where many slots are open, the sum counts their choices for the rival alone. So it stops at even odds.
                masses[layer][ring.IndexAt(position + turn)] = Math.Min(odds, 1);
            }

            layer++;
        }
    }
}
