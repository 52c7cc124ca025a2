using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using Nocsi.Ofdm;

namespace Nocsi.Tests.Ofdm;

public class OfdmTransmitterTests
{
    [Fact]
    public void A_burst_is_each_users_training_and_then_the_payload_with_its_prefixes_and_tones()
    {
        const int Symbols = 8;
        OfdmFrame frame = OfdmFrame.Ieee80211a;
        Complex[] payload = [.. Enumerable.Range(0, 48 * 2 * Symbols).Select(at => new Complex(at, 1))];
        Complex[][] rows = [.. new OfdmTransmitter(frame, users: 2).Transmit(payload).Chunk(320 + 80 * Symbols)];
        int[] polarity = [1, 1, 1, 1, -1, -1, -1, 1];

        Assert.All(rows[0][160..320].Concat(rows[1][..160]), sample => Assert.Equal(Complex.Zero, sample));
        Assert.Equal(rows[0][..160], rows[1][160..320]);
        Assert.Equal(rows[0][..96], rows[0][64..160]);
        AssertSpectrum([.. frame.Training], rows[0][32..96]);
        for (int symbol = 0; symbol < Symbols; symbol++)
        {
            Complex[] samples = rows[1][(320 + 80 * symbol)..][..80], bins = new Complex[64];
            foreach ((int subcarrier, int bin) in frame.DataBins.Index())
                bins[bin] = payload[(2 * subcarrier + 1) * Symbols + symbol];
            (bins[7], bins[21], bins[43], bins[57]) = (polarity[symbol], -polarity[symbol], polarity[symbol], polarity[symbol]);
            Assert.Equal(samples[..16], samples[64..]);
            AssertSpectrum(bins, samples[16..]);
        }
    }

    [Fact]
    public void A_wrong_frame_or_payload_is_refused_with_its_cause()
    {
        static string Refusal(Action action) => Assert.Throws<InvalidInputException>(action).Message;

        Assert.Contains(
            "rising order", Refusal(() => _ = new OfdmTransmitter(OfdmFrame.Renew with { DataBins = [2, 1] })),
            StringComparison.Ordinal);
        Assert.Contains(
            "no whole number", Refusal(() => new OfdmTransmitter(OfdmFrame.Renew).Transmit(new Complex[50])),
            StringComparison.Ordinal);
    }

    private static void AssertSpectrum(Complex[] expected, Complex[] body)
    {
        Fourier.Forward(body, FourierOptions.Default);
        Assert.All(expected.Zip(body), pair => Assert.InRange((pair.First - pair.Second).Magnitude, 0, 1e-9));
    }
}
