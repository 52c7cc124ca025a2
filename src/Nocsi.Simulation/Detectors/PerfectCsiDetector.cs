using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Baselines;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>
/// Coherent detection with the true channel: slices <c>h^H X / |h|^2</c> for one user. Several users are separated by unbiased
/// MMSE, and each is then sliced again with the others cancelled until the decisions settle.
/// </summary>
internal sealed class PerfectCsiDetector(Link link, bool soft) : IBatchDetector
{
    public const string Name = "perfect-csi";

    private const int Rounds = 10;

    // Keeps the equaliser finite when the users outnumber the antennas and there is next to no noise.
    private const double LeastRidge = 1e-9;

    // A point this much less likely than the nearest, as a logarithm, adds nothing to an LLR.
    private const double Negligible = 50;

    private readonly int users = link.Users, slots = link.Slots, dataSlots = link.Pilots.DataSlots;
    private readonly double noiseToSignal = link.NoiseVariance / link.Constellation.Geometry.MeanEnergy;
    private readonly UserMatrix gram = new(link.Users), inverse = new(link.Users);
    private readonly double[] ridge = new double[link.Users], masses = new double[link.Constellation.Points.Length];
    private readonly Complex[] matched = new Complex[link.Users * link.Slots];
    private readonly int[] decided = new int[link.Users * link.Slots];
    private readonly float[] llr = new float[link.Users * link.Pilots.DataSlots * link.Constellation.BitsPerSymbol];

    [MethodImpl(Jit.Hot)]
    public void Detect(BlockBatch batch, Scorer scorer, CancellationToken cancellation)
    {
        for (int block = 0; block < batch.Count; block++)
        {
            cancellation.ThrowIfCancellationRequested();
            Match(batch.Received(block), batch.Channel(block), batch.Rows);
            inverse.SetInverse(gram, ridge);
            for (int user = 0; user < users; user++)
                Equalise(user);
            for (int slot = 0; slot < dataSlots && users > 1; slot++)
                CancelOthers(slot);

            scorer.AddDecisions(batch.Indices(block), decided);
            scorer.AddChannel(batch.Channel(block), batch.Channel(block));
            if (soft)
                scorer.AddLlr(batch.Indices(block), llr);
        }
    }

    /// <summary>Finds <c>H^H X</c> and <c>H^H H</c>.</summary>
    [MethodImpl(Jit.Hot)]
    private void Match(ReadOnlySpan<Complex32> received, ReadOnlySpan<Complex> channel, int rows)
    {
        matched.AsSpan().Clear();
        for (int user = 0; user < users; user++)
        {
            for (int other = 0; other < users; other++)
                gram[user, other] = Complex.Zero;
            Span<Complex> sums = matched.AsSpan(user * slots, dataSlots);
            for (int row = 0; row < rows; row++)
            {
                // All but the first row of a stand-in hold no signal.
                Complex weight = channel[user * rows + row].Conjugate();
                if (weight == Complex.Zero)
                    continue;
                for (int slot = 0; slot < sums.Length; slot++)
                    sums[slot] += weight * (Complex)received[row * slots + slot];
                for (int other = 0; other < users; other++)
                    gram[user, other] += weight * channel[other * rows + row];
            }

            ridge[user] = Math.Max(noiseToSignal, LeastRidge * gram[user, user].Real);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Equalise(int user)
    {
        double gain = Math.Max(UserMatrix.ProductEntry(inverse, gram, user, user).Real, 1e-100);
        double variance = link.Constellation.Geometry.MeanEnergy * ridge[user] * inverse[user, user].Real / gain;
        int width = link.Constellation.BitsPerSymbol;
        for (int slot = 0; slot < dataSlots; slot++)
        {
            Complex estimate = Complex.Zero;
            for (int other = 0; other < users; other++)
                estimate += inverse[user, other] * matched[other * slots + slot];
            int nearest = decided[user * slots + slot] = link.Constellation.Nearest(estimate / gain);
            if (soft)
                Demap(estimate / gain, nearest, variance, llr.AsSpan((user * dataSlots + slot) * width, width));
        }
    }

    /// <summary>Exact for one user. With several, what the equaliser leaves of the others is taken to be Gaussian.</summary>
    [MethodImpl(Jit.Hot)]
    private void Demap(Complex estimate, int nearest, double variance, Span<float> bits)
    {
        ReadOnlySpan<Complex> points = link.Constellation.Points;
        double least = (estimate - points[nearest]).Energy();
        for (int index = 0; index < points.Length; index++)
        {
            double excess = ((estimate - points[index]).Energy() - least) / variance;
            masses[index] = index == nearest ? 1 : excess < Negligible ? Math.Exp(-excess) : 0;
        }

        for (int bit = 0; bit < bits.Length; bit++)
        {
            double zeros = 0, ones = 0;
            for (int index = 0; index < masses.Length; index++)
                ((index >> (bits.Length - 1 - bit) & 1) == 0 ? ref zeros : ref ones) += masses[index];
            bits[bit] = (float)Math.Clamp(Math.Log(ones / zeros), -Negligible, Negligible);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void CancelOthers(int slot)
    {
        ReadOnlySpan<Complex> points = link.Constellation.Points;
        for (int turn = 0, settled = 0; turn < Rounds * users && settled < users; turn++)
        {
            int user = turn % users;
            Complex rest = matched[user * slots + slot];
            for (int other = 0; other < users; other++)
                rest -= other == user ? Complex.Zero : gram[user, other] * points[decided[other * slots + slot]];
            int nearest = link.Constellation.Nearest(rest / Math.Max(gram[user, user].Real, 1e-100));
            settled = nearest == decided[user * slots + slot] ? settled + 1 : 0;
            decided[user * slots + slot] = nearest;
        }
    }
}
