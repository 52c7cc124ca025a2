using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Differential;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>
/// Coherent detection with the true channel: slices <c>h^H X / |h|^2</c> for one user. Several users are separated by unbiased
/// MMSE, and each is then sliced again with the others cancelled until the decisions settle. It is told an interferer's
/// channel too, and weights the antennas against it.
/// </summary>
internal sealed class PerfectCsiDetector(BlockModel model, bool soft) : IScoredDetector
{
    public const string Name = "perfect-csi";

    private const int Rounds = 10;

    // Keeps the equaliser finite when the users outnumber the antennas and there is next to no noise.
    private const double LeastRidge = 1e-9;

    private readonly int users = model.Users, slots = model.Slots, dataSlots = model.Pilots.DataSlots;
    private readonly int[] placeOfData =
        [.. Enumerable.Range(0, model.Slots).Where(slot => model.Pilots.IsData(0, slot))];

    private readonly double noiseVariance = model.NoiseVariance;
    private readonly double noiseToSignal = model.NoiseVariance / model.Constellation.Geometry.MeanEnergy;
    private readonly UserMatrix gram = new(model.Users), inverse = new(model.Users);
    private readonly double[] ridge = new double[model.Users];
    private readonly Complex[] matched = new Complex[model.Users * model.Slots], weights = new Complex[model.Antennas];
    private readonly int[] decided = new int[model.Users * model.Slots];
    private readonly float[] llr = new float[model.Users * model.Pilots.DataSlots * model.Constellation.BitsPerSymbol];
    private readonly StepDemapper<Simd128<double>>? stepDemapper =
        soft && model.Differential ? new(model.Constellation, model.Slots) : null;

    [MethodImpl(Jit.Hot)]
    public void Detect(BlockBatch batch, Scorer scorer, CancellationToken cancellation)
    {
        for (int block = 0; block < batch.Count; block++)
        {
            cancellation.ThrowIfCancellationRequested();
            int stretch = model.ChannelSlots > 1 ? 1 : dataSlots;
            for (int first = 0; first < dataSlots; first += stretch)
            {
                ReadOnlySpan<int> places = placeOfData.AsSpan(first, stretch);
                Match(batch, block, places);
                inverse.SetInverse(gram, ridge);
                for (int user = 0; user < users; user++)
                    Equalise(user, first, places);
                for (int at = 0; at < places.Length && users > 1; at++)
                    CancelOthers(places[at]);
            }

            scorer.AddDecisions(batch.Labels(block), batch.Labels(block, decided));
            ReadOnlySpan<Complex> channel = batch.MeanChannel(block);
            scorer.AddChannel(channel, channel);
            for (int user = 0, bits = llr.Length / users; user < users && stepDemapper is not null; user++)
            {
                stepDemapper.Convert(
                    batch.Pilots.ForBlock(block).Slice(user * slots, slots), batch.Indices(block).Slice(user * slots, slots),
                    llr.AsSpan(user * bits, bits));
            }

            if (soft)
                scorer.AddLlr(batch.Labels(block), llr);
        }
    }

    /// <summary>Finds <c>W^H X</c> and <c>W^H H</c> over slots that share a channel. Without an interferer, W is H.</summary>
    [MethodImpl(Jit.Hot)]
    private void Match(BlockBatch batch, int block, ReadOnlySpan<int> places)
    {
        ReadOnlySpan<Complex32> received = batch.Received(block);
        (int rows, int step) = (batch.Rows, model.ChannelSlots);
        ReadOnlySpan<Complex> channel = batch.Channel(block)[(step > 1 ? places[0] : 0)..];
        for (int user = 0; user < users; user++)
        {
            for (int row = 0; row < rows; row++)
                weights[row] = channel[(user * rows + row) * step];
            Suppress(batch.Interferer);
            for (int other = 0; other < users; other++)
                gram[user, other] = Complex.Zero;
            Span<Complex> sums = matched.AsSpan(user * slots, slots);
            sums[places[0]..(places[^1] + 1)].Clear();
            for (int row = 0; row < rows; row++)
            {
                // All but the first row of a stand-in hold no signal.
                Complex weight = weights[row].Conjugate();
                if (weight == Complex.Zero)
                    continue;
                foreach (int slot in places)
                    sums[slot] += weight * (Complex)received[row * slots + slot];
                for (int other = 0; other < users; other++)
                    gram[user, other] += weight * channel[(other * rows + row) * step];
            }

            ridge[user] = Math.Max(noiseToSignal, LeastRidge * gram[user, user].Real);
        }
    }

    /// <summary>Multiplies the weights by <c>v (v I + g g^H)^-1</c>, for the noise variance v and the interferer g.</summary>
    [MethodImpl(Jit.Hot)]
    private void Suppress(ReadOnlySpan<Complex32> interferer)
    {
        (Complex overlap, double energy) = (Complex.Zero, 0);
        for (int row = 0; row < interferer.Length; row++)
        {
            Complex gain = interferer[row];
            (overlap, energy) = (overlap + gain.Conjugate() * weights[row], energy + gain.Energy());
        }

        for (int row = 0; row < interferer.Length; row++)
            weights[row] -= (Complex)interferer[row] * overlap / (noiseVariance + energy);
    }

    [MethodImpl(Jit.Hot)]
    private void Equalise(int user, int firstData, ReadOnlySpan<int> places)
    {
        double gain = Math.Max(UserMatrix.ProductEntry(inverse, gram, user, user).Real, 1e-100);
        double variance = model.Constellation.Geometry.MeanEnergy * ridge[user] * inverse[user, user].Real / gain;
        int width = model.Constellation.BitsPerSymbol, firstLlr = user * dataSlots + firstData;
        for (int at = 0; at < places.Length; at++)
        {
            Complex estimate = Complex.Zero;
            for (int other = 0; other < users; other++)
                estimate += inverse[user, other] * matched[other * slots + places[at]];
            decided[user * slots + places[at]] = model.Constellation.Nearest(estimate / gain);
            if (soft)
                SoftDecision.Of(estimate / gain, variance, model.Constellation, llr.AsSpan((firstLlr + at) * width, width));
        }
    }

    [MethodImpl(Jit.Hot)]
    private void CancelOthers(int slot)
    {
        ReadOnlySpan<Complex> points = model.Constellation.Points;
        for (int turn = 0, settled = 0; turn < Rounds * users && settled < users; turn++)
        {
            int user = turn % users;
            Complex rest = matched[user * slots + slot];
            for (int other = 0; other < users; other++)
                rest -= other == user ? Complex.Zero : gram[user, other] * points[decided[other * slots + slot]];
            int nearest = model.Constellation.Nearest(rest / Math.Max(gram[user, user].Real, 1e-100));
            settled = nearest == decided[user * slots + slot] ? settled + 1 : 0;
            decided[user * slots + slot] = nearest;
        }
    }
}
