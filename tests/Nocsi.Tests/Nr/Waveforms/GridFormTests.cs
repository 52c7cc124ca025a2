using System.Numerics;
using Nocsi.IO;
using Nocsi.Nr;

namespace Nocsi.Tests.Nr;

public class GridFormTests
{
    [Theory]
    [InlineData(15, 3)]
    [InlineData(60, 6)]
    public void A_plain_FFT_of_a_waveform_is_converted_back_to_the_grid(int spacing, int slot)
    {
        var random = new Random(spacing);
        var options = new WaveformOptions { Prbs = 7, SampleRate = 128e3 * spacing, CarrierFrequency = 1_747_515_000 };
        var modulator = new WaveformModulator(spacing, options);
        Complex32[] grid = [.. Enumerable.Range(0, 14 * 84).Select(_ => (Complex32)TestSlots.Noise(random, 0))];
        var samples = new Complex32[modulator.Numerology.SlotLength(slot)];
        modulator.Modulate(grid, slot, samples);
        Complex32[] stored = [.. Enumerable.Range(0, 14).SelectMany(symbol =>
        {
            Complex[] bins =
                [.. samples.Skip(modulator.Numerology.BodyStart(slot, symbol)).Take(128).Select(each => (Complex)each)];
            new Nocsi.Kernels.Fft(128).Forward(bins);
            return bins.Select(bin => (Complex32)Complex.Conjugate(bin));
        })];
        var form = new GridForm { Prbs = 7, FftOrder = true, Mirror = true, CarrierFrequency = options.CarrierFrequency };

        int count = new GridConverter(form, spacing, symbols: 14, width: 128).Convert(stored, slot);

        Assert.Equal(grid.Length, count);
        Assert.All(grid.Zip(stored), pair => Assert.InRange(((Complex)pair.First - pair.Second).Magnitude, 0, 1e-5));
    }

    [Theory]
    [InlineData("fft-order", "npy", true, 11, 0)]
    [InlineData("carrier", "npy", false, null, 3_489_420_000)]
    [InlineData("dump", "bin", false, 11, 0)]
    public void The_forms_of_a_cell_decode(string name, string extension, bool fftOrder, int? prbs, double carrier)
    {
        PuschConfiguration grants = GrantFile.Load(TestPaths.Shared($"cell/{name}.toml"));
        SampleStreamOptions raw = extension == "bin" ? new() { Format = "cf32", Antennas = 1 } : new();
        using ArrayFile file = ArrayFile.Open([TestPaths.Shared($"cell/{name}.{extension}")], raw);
        using ArrayReader grids = extension == "bin" ? file.OpenRawGrids(file.Arrays[0], 132) : file.Arrays[0].OpenGrids();
        Complex32[] values = [.. grids.ReadAll().Select(value => (Complex32)value)];
        var form = new GridForm { Prbs = prbs, FftOrder = fftOrder, CarrierFrequency = carrier };
        var converter = new GridConverter(form, grants.SubcarrierSpacing, 14, grids.ItemShape[2]);

        PuschResult result = new PuschReceiver(grants, grids.ItemShape[0], 14, converter.Subcarriers)
            .Decode(values.AsSpan(0, converter.Convert(values)), cancellation: TestContext.Current.CancellationToken);

        Assert.Equal([true, true, true, true], result.CrcOk);
    }

    [Theory]
    [InlineData(null, true, 0, "--fft-order needs --prbs")]
    [InlineData(22, false, 0, "--prbs 22 needs 264 subcarriers")]
    [InlineData(11, false, 0, "add --fft-order")]
    [InlineData(0, false, 0, "from 1 to 275")]
    [InlineData(null, false, 3489.42, "--carrier in Hz")]
    [InlineData(null, false, double.NaN, "--carrier in Hz")]
    public void A_form_that_does_not_suit_the_grid_is_refused(int? prbs, bool fftOrder, double carrier, string message)
    {
        var form = new GridForm { Prbs = prbs, FftOrder = fftOrder, CarrierFrequency = carrier };

        var error = Assert.Throws<InvalidInputException>(() => new GridConverter(form, 30, 14, 256));

        Assert.Contains(message, error.Advice.In(TestWording.Dashed));
    }
}
