using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Nocsi.Tests.Baselines;

/// <summary>The baselines and the scheme for several users as the paper writes them, for a channel of unit variance.</summary>
internal sealed class PlainReceiver(UplinkBlocks blocks, int block, double noiseVariance)
{
    private readonly Matrix<Complex> received = blocks.Block(block);
    private readonly Matrix<Complex> pilots =
        Matrix<Complex>.Build.DenseOfRowMajor(blocks.Pilots.Users, blocks.Pilots.Slots, blocks.Pilots.ForBlock(block).ToArray());

    private int Users => pilots.RowCount;

    private Matrix<Complex> Identity => Matrix<Complex>.Build.DenseIdentity(Users);

    /// <summary>The symbols <c>[user, slot]</c> and the channel <c>[antenna, user]</c>.</summary>
    public (Matrix<Complex> Symbols, Matrix<Complex> Channel) Detect(DetectorKind kind)
    {
        Matrix<Complex> symbols = Equalise(Channel(pilots));
        if (kind is DetectorKind.Ls or DetectorKind.Mmse)
            return (symbols, Channel(pilots));
        for (int round = 0; round < (Users == 1 ? 100 : 10); round++)
        {
            Matrix<Complex> before = symbols;
            symbols = kind == DetectorKind.MlIterative ? Cancel(symbols) : Equalise(Channel(symbols));
            if (symbols.Equals(before))
                break;
        }

        return (symbols, Channel(symbols));
    }

    public double Objective(Matrix<Complex> symbols) =>
        Math.Pow((received * symbols.ConjugateTranspose().QR().Q).FrobeniusNorm(), 2);

    private Matrix<Complex> Channel(Matrix<Complex> known) =>
        received * known.ConjugateTranspose() * (known * known.ConjugateTranspose() + noiseVariance * Identity).Inverse();

    private Matrix<Complex> Equalise(Matrix<Complex> channel)
    {
        Matrix<Complex> matched = channel.ConjugateTranspose();
        Matrix<Complex> filter =
            (matched * channel + noiseVariance / blocks.Constellation.Geometry.MeanEnergy * Identity).Solve(matched);
        Matrix<Complex> estimates = filter * received, gains = filter * channel;
        return pilots.MapIndexed((user, slot, pilot) => blocks.Pilots.IsData(block, slot)
            ? blocks.Constellation.Points.ToArray().MinBy(point => (point - estimates[user, slot] / gains[user, user]).Magnitude)
            : pilot);
    }

    private Matrix<Complex> Cancel(Matrix<Complex> symbols)
    {
        Matrix<Complex> channel = Channel(symbols), next = symbols.Clone();
        for (int user = 0; user < Users; user++)
        {
            Matrix<Complex> alone = received - channel * symbols + channel.Column(user).OuterProduct(symbols.Row(user));
            int[] heard = [.. Enumerable.Range(0, pilots.ColumnCount).Where(slot => !IsSilent(user, slot))];
            var detector = new Detector(blocks.Constellation, Pilots.Shared([.. heard.Select(slot => pilots[user, slot])]));
            Complex[] samples = [.. alone.EnumerateRows().SelectMany(row => heard.Select(slot => row[slot]))];
            DetectionResult result =
                detector.Detect(samples, blocks.Antennas, reuse: null, TestContext.Current.CancellationToken);
            for (int at = 0; at < heard.Length; at++)
                next[user, heard[at]] = result.Symbols[at];
        }

        return next;
    }

    private bool IsSilent(int user, int slot) => pilots[user, slot] == Complex.Zero && !blocks.Pilots.IsData(block, slot);

    /// <summary>
    /// Checks a detector's symbols, channel and objective on these blocks, in both precisions and at every vector width.
    /// </summary>
    public static void AssertMatches(UplinkBlocks drawn, DetectorKind kind)
    {
        Complex32[] single = [.. drawn.Samples.Select(sample => (Complex32)sample)];
        UplinkBlocks blocks = drawn with { Samples = [.. single.Select(sample => (Complex)sample)] };
        DetectionResult[] results = [.. Enum.GetValues<Nocsi.Kernels.VectorWidth>().SelectMany(width => (DetectionResult[])
        [
            blocks.Detect(kind, blocks.Informed with { Width = width }),
            new Detector(blocks.Constellation, blocks.Pilots, blocks.Informed with { Kind = kind, Width = width })
                .Detect(single, blocks.Antennas, reuse: null, TestContext.Current.CancellationToken),
        ])];

        for (int block = 0; block < blocks.Count; block++)
        {
            var plain =
                new PlainReceiver(blocks, block, kind is DetectorKind.Ls or DetectorKind.LsIterative ? 0 : blocks.NoiseVariance);
            (Matrix<Complex> symbols, Matrix<Complex> channel) = plain.Detect(kind);
            foreach (DetectionResult result in results)
            {
                Assert.Equal(symbols, blocks.ByUser(result.Symbols, block));
                double channelError = (blocks.ByUser(result.Channel, block).Transpose() - channel).FrobeniusNorm();
                Assert.InRange(channelError, 0, 1e-9 * channel.FrobeniusNorm());
                Assert.Equal(1, result.Objective[block] / plain.Objective(symbols), 1e-9);
                Assert.False(result.Proven[block]);
            }
        }
    }
}
