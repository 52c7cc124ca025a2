using Nocsi.Coding;
using Nocsi.Kernels;

namespace Nocsi.Benchmarks;

/// <summary>The LDPC decoder's speed beside srsRAN's, and its sensitivity beside sum-product.</summary>
internal static class LdpcBenchmark
{
    private const int TimedIterations = 6;

    public static void Run(Yardstick yardstick)
    {
        Speed(PuschBenchmark.Unit(yardstick));
        Loss();
    }

    /// <summary>srsRAN 25.10's figures are those of its own benchmark with AVX-512, on the machine of the docs.</summary>
    public static void Speed(double unit)
    {
        var code = new LdpcCode(graph: 1, LdpcCode.MaxLifting);
        var message = new byte[code.MessageBits / 8];
        Table.Start("code block of 8,448 bits", "vectors", "time", "units", "srsRAN's units", "ratio");
        foreach ((string rate, int rows, double theirs) in new[] { ("1/3", code.Rows, 35), ("0.917", LdpcCode.CoreRows, 6.4) })
        {
            foreach (VectorWidth width in Enum.GetValues<VectorWidth>().Where(width => width <= VectorWidths.Widest).Reverse())
            {
                var decoder = LdpcDecoder.Create(code, width);
                new Random(1).GetItems<sbyte>([-20, -5, 5, 20], decoder.Channel);
                double ours = Timing.Best(() =>
                {
                    decoder.Start();
                    for (int iteration = 0; iteration < TimedIterations; iteration++)
                        decoder.Update(0, rows);
                    decoder.TryDecide(message);
                });
                Table.Row(
                    $"rate {rate}", $"{(int)width}", Timing.Show(ours), $"{ours / unit:F2}",
                    $"{theirs}", $"{theirs * unit / ours:F1} x");
            }
        }
    }

    /// <summary>Both decoders get the same blocks and noise. A block's threshold is the SNR from which it decodes.</summary>
    private static void Loss()
    {
        (int Bits, double Rate, double SnrDb, int Blocks)[] codes =
        [
            (256, 0.03, -12.5, 200), (1288, 0.186, -4.5, 100), (432, 0.375, -0.5, 300), (8424, 0.34, -1.5, 30),
            (1608, 0.645, 2.5, 100), (8424, 0.917, 6.5, 50),
        ];
        Table.Start("bits", "rate", "mean threshold of sum-product, dB", "ours", "loss");
        foreach ((int bits, double rate, double snrDb, int blocks) in codes)
        {
            TransportFormat format = NoisyCodeword.Qpsk(bits, rate);
            TransportDecoder decoder = NoisyCodeword.Decoder(format);
            double Mean(Func<NoisyCodeword, bool> decodes) => Enumerable.Range(0, blocks)
                .Average(seed => Threshold(snr => decodes(NoisyCodeword.Draw(format, snr, seed)), snrDb));
            (double theirs, double ours) = (Mean(SumProductDecoder.Decodes), Mean(block => block.IsDecodedBy(decoder)));
            Table.Row($"{bits:N0}", $"{rate}", $"{theirs:F2}", $"{ours:F2}", $"{ours - theirs:F2}");
        }
    }

    private static double Threshold(Func<double, bool> decodes, double snrDb)
    {
        for (double step = 1; step > 0.01; step /= 2)
            snrDb += decodes(snrDb) ? -step : step;
        return snrDb;
    }
}
