using System.Numerics;
using Nocsi.Nr;

namespace Nocsi.Tests.Nr;

public class WaveformModulatorTests
{
    private const string Vector = "vectors/waveform.npz";

    [Fact]
    public void A_slot_equals_that_of_MATLAB()
    {
        Complex32[] grid = NrFiles.Grid(Vector, "grid"), expected = NrFiles.Grid(Vector, "samples");
        var options = new WaveformOptions
        {
            Prbs = grid.Length / 14 / 12,
            SampleRate = NrFiles.Number(Vector, "sample_rate"),
            CarrierFrequency = NrFiles.Number(Vector, "carrier"),
        };
        var modulator = new WaveformModulator(15, options);
        var samples = new Complex32[modulator.Numerology.SlotLength(0)];

        modulator.Modulate(grid, 0, samples);

        Assert.Equal(expected.Length, samples.Length);
        Assert.InRange(samples.Zip(expected, (ours, theirs) => ((Complex)ours - theirs).Magnitude).Max(), 0, 3e-5);
    }

    [Theory]
    [InlineData(15, 128, 3)]
    [InlineData(30, 768, 5)]
    [InlineData(60, 384, 2)]
    [InlineData(60, 896, 7)]
    [InlineData(120, 256, 12)]
    [InlineData(480, 640, 17)]
    [InlineData(960, 128, 96)]
    public void A_subcarrier_follows_the_formula_of_the_standard(int spacing, int fftSize, int slot)
    {
        const int Subcarriers = 24, Subcarrier = 5;
        const double Carrier = 28_000_020_000, Tc = 1 / (480e3 * 4096);
        var options = new WaveformOptions { Prbs = 2, SampleRate = 1e3 * spacing * fftSize, CarrierFrequency = Carrier };
        var modulator = new WaveformModulator(spacing, options);
        Complex32[] grid =
            [.. Enumerable.Range(0, 14 * Subcarriers).Select(at => new Complex32(at % 24 == Subcarrier ? 1 : 0, 0))];
        var samples = new Complex32[modulator.Numerology.SlotLength(slot)];

        modulator.Modulate(grid, slot, samples);

        int slots = spacing / 15, first = 14 * (slot % slots), at = 0;
        double start = 0;
        for (int symbol = 0; symbol < first + 14; symbol++)
        {
            double prefix = (144.0 * 64 / slots + (symbol % (7 * slots) == 0 ? 16 * 64 : 0)) * Tc;
            double duration = prefix + 2048.0 * 64 / slots * Tc;
            for (int n = 0; symbol >= first && n < Math.Round(duration * options.SampleRate); n++)
            {
                double cycles = (Subcarrier - 12) * 1e3 * spacing * (n / options.SampleRate - prefix);
                cycles -= Carrier * (start + prefix);
                Complex expected = Complex.FromPolarCoordinates(1, Math.Tau * cycles);
                Assert.InRange((Math.Sqrt(fftSize) * (Complex)samples[at++] - expected).Magnitude, 0, 1e-5);
            }

            start += duration;
        }

        Assert.Equal(samples.Length, at);
    }
}
