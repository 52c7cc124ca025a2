using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Nocsi.Kernels;
using Nocsi.Tests.Baselines;

namespace Nocsi.Tests.Soft;

public sealed class PilotDemapperTests
{
    [Theory]
    [InlineData(DetectorKind.Ls, "qpsk", 100, 20, -6, 1)]
    [InlineData(DetectorKind.Mmse, "qpsk", 100, 20, -8, 1)]
    [InlineData(DetectorKind.Ls, "qpsk", 50, 20, -7, 4)]
    [InlineData(DetectorKind.Mmse, "qpsk", 50, 20, -7, 4)]
    [InlineData(DetectorKind.Ls, "16qam", 32, 12, 3, 1)]
    [InlineData(DetectorKind.Ls, "16qam", 100, 12, -4, 1)]
    [InlineData(DetectorKind.Mmse, "16qam", 100, 12, -4, 1)]
    [InlineData(DetectorKind.Ls, "16qam", 8, 24, 6, 2)]
    [InlineData(DetectorKind.Mmse, "16qam", 8, 24, 6, 2)]
    public void The_information_fits_the_error_rate(
        DetectorKind kind, string modulation, int antennas, int slots, double snrDb, int users)
    {
        var constellation = Constellation.Parse(modulation);
        var blocks = UplinkBlocks.Draw(constellation, Pilots.Orthogonal(constellation, slots, users), antennas, snrDb, 400);
        foreach (DetectorOptions options in (DetectorOptions[])[blocks.Informed, new()])
        {
            var quality = LlrQuality.Of(blocks.Detect(kind, options with { Soft = true }), blocks.Sent);

            // Whatever LLRs agree with the decisions carry at most 1 - 2 p, which the erasure channel reaches.
            Assert.InRange(quality.Information, quality.HardInformation + 0.02, 1 - 2 * quality.ErrorRate);
            Assert.InRange(quality.PredictedErrorRate / quality.ErrorRate, 1 / 1.5, 1.5);
        }
    }

    [Theory]
    [InlineData(DetectorKind.Ls)]
    [InlineData(DetectorKind.Mmse)]
    public void The_signs_are_the_decisions_on_QPSK(DetectorKind kind)
    {
        var blocks = UplinkBlocks.Draw(Constellation.Qpsk, UplinkBlocks.TakingTurns(20, 2), antennas: 50, snrDb: -9, count: 50);
        DetectionResult result = blocks.Detect(kind, new() { Soft = true });
        Assert.Equal([.. result.Llr.ToArray().Select(llr => (sbyte)(llr > 0 ? 1 : 0))], result.Bits);
        Assert.Equal(blocks.Detect(kind).Indices, result.Indices);
    }

    [Theory]
    [InlineData(DetectorKind.Ls)]
    [InlineData(DetectorKind.Mmse)]
    public void Equals_its_plain_form_at_every_width(DetectorKind kind)
    {
        foreach (UplinkBlocks blocks in Enumerable.Range(0, 21).Select(seed => UplinkBlocks.Any(seed, count: 1)))
        {
            double[] expected = [.. PlainLlrs(blocks, kind == DetectorKind.Mmse ? blocks.NoiseVariance : 0)];
            foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
            {
                double[] found = [.. blocks.Detect(kind, blocks.Informed with { Soft = true, Width = width }).Llr];
                Assert.Equal(expected, found, (left, right) => Math.Abs(left - right) <= 1e-3);
            }
        }
    }

    private static IEnumerable<double> PlainLlrs(UplinkBlocks blocks, double assumedNoise)
    {
        Matrix<Complex> received = blocks.Block(0), pilots = blocks.ByUser(blocks.Pilots.ForBlock(0), 0);
        Matrix<Complex> identity = Matrix<Complex>.Build.DenseIdentity(pilots.RowCount);
        Complex[] points = blocks.Constellation.Points.ToArray();
        double energy = points.Average(point => point.Energy()), noise = blocks.NoiseVariance;

        Matrix<Complex> channel = Channel(assumedNoise), matched = channel.ConjugateTranspose();
        Matrix<Complex> filter = (matched * channel + assumedNoise / energy * identity).Solve(matched);
        filter = Matrix<Complex>.Build.DenseOfDiagonalVector((filter * channel).Diagonal()).Solve(filter);
        Matrix<Complex> gains = filter * Channel(noise), estimates = filter * received;
        for (int user = 0; user < pilots.RowCount; user++)
        {
            double gain = gains[user, user].Real;
            double error = Math.Pow(filter.Row(user).L2Norm(), 2) * noise * (1 + energy * Inverse(noise).Trace().Real)
                + energy * (Math.Pow(gains.Row(user).L2Norm(), 2) - gains[user, user].Energy())
                + Math.Pow(1 - gain, 2) * points.Average(point => Math.Pow(point.Energy() - energy, 2)) / energy;
            foreach (int slot in Enumerable.Range(0, pilots.ColumnCount).Where(slot => blocks.Pilots.IsData(0, slot)))
            {
                double[] scores = [.. points.Select(point => -gain / error * (estimates[user, slot] - point).Energy())];
                double best = scores.Max();
                for (int shift = blocks.Constellation.BitsPerSymbol - 1; shift >= 0; shift--)
                {
                    yield return Math.Clamp(Math.Log(Mass(1) / Mass(0)), -600, 600);

                    double Mass(int bit) =>
                        scores.Where((_, label) => (label >> shift & 1) == bit).Sum(score => Math.Exp(score - best));
                }
            }
        }

        Matrix<Complex> Inverse(double ridge) => (pilots * pilots.ConjugateTranspose() + ridge * identity).Inverse();

        Matrix<Complex> Channel(double ridge) => received * pilots.ConjugateTranspose() * Inverse(ridge);
    }
}
