using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// One user's least-squares estimate along frequency, from the neighbouring symbols that one cover code runs over. Its pilots are
/// summed over the shortest stretches on which they are orthogonal to the other users', with straight lines between those and the
/// nearest value beyond. Both steps together are a few real weights for each column.
/// </summary>
internal sealed unsafe class LsLine<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    /// <summary>No code for 16 users is longer than this, along either axis.</summary>
    public const int LongestCode = 16;

    private const double Orthogonal = 1e-3;

    private readonly BandPlan plan;
    private readonly int user, antennas, firstRow, endRow, mostTaps;
    private readonly Planes products;
    private readonly float* weights;
    private readonly int* pilotColumns;
    private readonly (int FirstPilot, int EndPilot, double Energy)[] stretches;
    private readonly (int FirstPilot, int Count)[] taps;
    private readonly double[] places;
    private readonly Complex[] overlaps;

    public LsLine(BandPlan plan, int user, int firstRow, int endRow, int antennas, Arena arena)
    {
        (this.plan, this.user, this.firstRow, this.endRow, this.antennas) = (plan, user, firstRow, endRow, antennas);

        // A vector of columns needs the stretches that it touches, and one more on each side.
        mostTaps = TVector.Count + 4 * (plan.Coverage[user].Sharing > 1 ? LongestCode : 1);
        products = arena.Matrix(antennas, plan.Width);
        weights = arena.Floats(mostTaps * plan.Width);
        pilotColumns = arena.Of<int>(plan.Length);
        stretches = new (int, int, double)[plan.Length];
        taps = new (int, int)[plan.Width / TVector.Count];
        places = new double[plan.Length];
        overlaps = new Complex[plan.Users];
    }

    /// <summary>The middle of its symbols.</summary>
    public double Symbol => (plan.SymbolOfRow[firstRow] + plan.SymbolOfRow[endRow - 1]) / 2.0;

    /// <summary>The mean variance of the noise in the line.</summary>
    public double Error { get; private set; }

    /// <summary>The two neighbours of a place among ordered ones, and the weight of the second.</summary>
    [MethodImpl(Jit.Inline)]
    public static (int Low, int High, double Weight) Between(ReadOnlySpan<double> ordered, double place, int low = 0)
    {
        while (low + 1 < ordered.Length && ordered[low + 1] <= place)
            low++;
        bool outside = low + 1 == ordered.Length || place < ordered[low];
        return outside ? (low, low, 0) : (low, low + 1, (place - ordered[low]) / (ordered[low + 1] - ordered[low]));
    }

    /// <summary>Finds the weights for a band's pilots. Returns false if the user has none in these symbols.</summary>
    [MethodImpl(Jit.Hot)]
    public bool Design(Band band)
    {
        ReadOnlySpan<double> middles = places.AsSpan(0, FindStretches(band));
        if (middles.IsEmpty)
            return false;
        new Span<float>(weights, mostTaps * plan.Width).Clear();
        Array.Clear(taps);
        double error = 0;
        for (int column = 0, low = 0; column < plan.Length; column++)
        {
            (low, int high, double weight) = Between(middles, column, low);
            ref (int FirstPilot, int Count) own = ref taps[column / TVector.Count];
            own.FirstPilot = column % TVector.Count == 0 ? stretches[low].FirstPilot : own.FirstPilot;
            own.Count = stretches[high].EndPilot - own.FirstPilot;
            float* lane = weights + (column / TVector.Count * mostTaps - own.FirstPilot) * TVector.Count + column % TVector.Count;
            AddWeights(lane, low, 1 - weight);
            AddWeights(lane, high, weight);
            error += (1 - 2 * weight * (1 - weight)) / stretches[low].Energy;
        }

        Error = error / plan.Length;
        return true;
    }

    /// <summary>Multiplies a band's samples by the conjugate pilots, and sums over the symbols.</summary>
    [MethodImpl(Jit.Hot)]
    public void Correlate(Band band)
    {
        Planes pilots = band.Pilots.From(user).Folded(plan.Width), target = products;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            Planes samples = band.Samples.From(antenna).Folded(plan.Width);
            for (nint at = 0, first = firstRow, end = endRow; at < samples.Stride; at += TVector.Count)
            {
                ComplexLanes<TVector> sum = default;
                for (nint row = first; row < end; row++)
                {
                    sum = sum.PlusConjugate(
                        ComplexLanes<TVector>.Load(pilots, row, at), ComplexLanes<TVector>.Load(samples, row, at));
                }

                sum.Store(target, antenna, at);
            }
        }
    }

    /// <inheritdoc cref="IChannelModes.WriteLine"/>
    [MethodImpl(Jit.Hot)]
    public void Write(int column, Planes target)
    {
        (int firstPilot, int count) = taps[column / TVector.Count];
        TVector* own = (TVector*)(weights + column * mostTaps);
        int* columns = pilotColumns + firstPilot;

        // Two antennas at a time, and the last of an odd number twice.
        for (int antenna = 0; antenna < antennas; antenna += 2)
        {
            int next = Math.Min(antenna + 1, antennas - 1);
            Planes first = products.From(antenna), second = products.From(next);
            TVector real0 = default, imaginary0 = default, real1 = default, imaginary1 = default;
            for (nint tap = 0; tap < count; tap++)
            {
                nint at = columns[tap];
                TVector weight = own[tap];
                TVector.Accumulate(ref real0, weight, TVector.Splat(first.Real[at]));
                TVector.Accumulate(ref imaginary0, weight, TVector.Splat(first.Imaginary[at]));
                TVector.Accumulate(ref real1, weight, TVector.Splat(second.Real[at]));
                TVector.Accumulate(ref imaginary1, weight, TVector.Splat(second.Imaginary[at]));
            }

            new ComplexLanes<TVector>(real0, imaginary0).Store(target, antenna, 0);
            new ComplexLanes<TVector>(real1, imaginary1).Store(target, next, 0);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void AddWeights(float* lane, int stretch, double weight)
    {
        float each = (float)(weight / stretches[stretch].Energy);
        for (int pilot = stretches[stretch].FirstPilot; pilot < stretches[stretch].EndPilot; pilot++)
            lane[pilot * TVector.Count] += each;
    }

    [MethodImpl(Jit.Hot)]
    private int FindStretches(Band band)
    {
        int count = 0, firstPilot = 0, pilots = 0;
        double moment = 0;
        Array.Clear(overlaps);
        for (int column = 0; column < plan.Length; column++)
        {
            double before = overlaps[user].Real, largest = AddOverlaps(band, column), energy = overlaps[user].Real;
            moment += (energy - before) * column;
            if (energy > before)
                pilotColumns[pilots++] = column;
            bool isLastChance = count == 0 && column == plan.Length - 1;
            if (pilots > firstPilot
                && (largest <= Orthogonal * energy * energy || pilots - firstPilot == LongestCode || isLastChance))
            {
                stretches[count] = (firstPilot, pilots, energy);
                places[count++] = moment / energy;
                firstPilot = pilots;
                moment = 0;
                overlaps.AsSpan().Clear();
            }
        }

        return count;
    }

    /// <summary>Adds a column to the stretch in hand, and returns the largest squared overlap with another user.</summary>
    [MethodImpl(Jit.Inline)]
    private double AddOverlaps(Band band, int column)
    {
        double largest = 0;
        for (int other = 0; other < plan.Users; other++)
        {
            for (int at = firstRow * plan.Width + column; at < endRow * plan.Width; at += plan.Width)
                overlaps[other] += band.Pilots[user, at].Conjugate() * band.Pilots[other, at];
            largest = other == user ? largest : Math.Max(largest, overlaps[other].Energy());
        }

        return largest;
    }
}
