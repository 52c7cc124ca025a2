using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Nocsi.Tests.Baselines;
using Sequence = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace Nocsi.Tests.Soft;

/// <summary>LLRs from whole matrices and whole sequences, with no shortcut.</summary>
internal static class PlainLlr
{
    /// <summary>The product's approximation, for one user of a block that was decided as <paramref name="symbols"/>.</summary>
    public static IEnumerable<double> Approximate(
        UplinkBlocks blocks, int block, Matrix<Complex> symbols, int user, double variance)
    {
        (Matrix<Complex> samples, Matrix<Complex> projection) = SeenBy(user, blocks, block, symbols, variance);
        Sequence decided = symbols.Row(user);
        int antennas = Math.Max(blocks.Antennas - symbols.RowCount + 1, 1);
        double energy = Energy(projection, decided), measured = Energy(samples, decided) / energy / antennas;
        double gain = Math.Max(measured - variance, 0.01 * measured) / energy;

        return DataSlots(blocks, block).SelectMany(slot => Ratios(blocks.Constellation,
            from turn in blocks.Constellation.Geometry.Turns
            from label in Enumerable.Range(0, blocks.Constellation.Points.Length)
            let rival = decided.MapIndexed((at, symbol) =>
                at == slot ? blocks.Constellation.Points[label] : blocks.Pilots.IsData(block, at) ? turn.Factor * symbol : symbol)
            select (label, Likelihood(Energy(samples, rival), Energy(projection, rival), antennas, variance, gain))));
    }

    /// <summary>The true posteriors of one user, over every sequence, with the true variances.</summary>
    public static IEnumerable<double> Exact(UplinkBlocks blocks, int block)
    {
        Complex[] points = blocks.Constellation.Points.ToArray(), pilots = blocks.Pilots.ForBlock(block).ToArray();
        (int[] data, Matrix<Complex> samples) = (DataSlots(blocks, block), blocks.Block(block));
        int Label(int number, int place) => number / (int)Math.Pow(points.Length, place) % points.Length;

        double[] scores = [.. Enumerable.Range(0, (int)Math.Pow(points.Length, data.Length))
            .Select(number => Sequence.Build.Dense(
                pilots.Length,
                slot => Array.IndexOf(data, slot) is >= 0 and var place ? points[Label(number, place)] : pilots[slot]))
            .Select(rival => Likelihood(
                Energy(samples, rival), Math.Pow(rival.L2Norm(), 2), blocks.Antennas, blocks.NoiseVariance, 1))];
        return data.SelectMany(
            (_, place) => Ratios(blocks.Constellation, scores.Select((score, number) => (Label(number, place), score))));
    }

    private static (Matrix<Complex> Samples, Matrix<Complex> Projection) SeenBy(
        int user, UplinkBlocks blocks, int block, Matrix<Complex> symbols, double variance)
    {
        Matrix<Complex> samples = blocks.Block(block), projection = Matrix<Complex>.Build.DenseIdentity(symbols.ColumnCount);
        if (symbols.RowCount == 1)
            return (samples, projection);

        Matrix<Complex> others = symbols.RemoveRow(user), channels = (samples * symbols.PseudoInverse()).RemoveColumn(user);
        Matrix<Complex> covariance = Matrix<Complex>.Build.DenseIdentity(blocks.Antennas)
            + channels * channels.ConjugateTranspose() * (blocks.Constellation.Geometry.MinDistanceSquared / 4 / variance);
        projection -= others.PseudoInverse() * others;
        return (covariance.Cholesky().Factor.Solve(samples) * projection, projection);
    }

    private static int[] DataSlots(UplinkBlocks blocks, int block) =>
        [.. Enumerable.Range(0, blocks.Pilots.Slots).Where(slot => blocks.Pilots.IsData(block, slot))];

    private static double Energy(Matrix<Complex> matrix, Sequence sequence) =>
        Math.Pow((matrix * sequence.Conjugate()).L2Norm(), 2);

    private static double Likelihood(double match, double energy, int antennas, double variance, double gain) =>
        gain * match / (variance * (variance + gain * energy)) - antennas * Math.Log(variance + gain * energy);

    private static IEnumerable<double> Ratios(Constellation constellation, IEnumerable<(int Label, double Score)> scored)
    {
        (int Label, double Score)[] all = [.. scored];
        for (int shift = constellation.BitsPerSymbol - 1; shift >= 0; shift--)
            yield return LogSum(shift, 1) - LogSum(shift, 0);

        double LogSum(int shift, int bit)
        {
            double[] scores = [.. all.Where(entry => (entry.Label >> shift & 1) == bit).Select(entry => entry.Score)];
            double best = scores.Max();
            return best + Math.Log(scores.Sum(score => Math.Exp(score - best)));
        }
    }
}
