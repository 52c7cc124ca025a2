using Nocsi.Nr;

namespace Nocsi.Tests.Nr;

public class WaveformFaultTests
{
    private static readonly PuschGrant Grant = TestSlots.Grant with { FirstPrb = 2, Prbs = 8, DmrsSymbols = [2, 7, 11] };

    private static readonly TestWaveform Sent = TestWaveform.Of(Grant, Enumerable.Range(0, 4)) with { Offset = _ => 0.1 };

    private static readonly Complex32[] Samples = Sent.Record();

    [Fact]
    public void A_wrong_slot_number_is_named() =>
        Assert.Contains("slot = 17, and not 3", Refusal(TestWaveform.Of(Grant, [0, 1, 2], firstSlot: 3), Samples));

    [Fact]
    public void Chance_peaks_of_a_wrong_slot_number_do_not_add_up_to_a_start()
    {
        PuschGrant narrow = Grant with { Prbs = 1 };
        Complex32[] samples = (TestWaveform.Of(narrow, Enumerable.Range(0, 16)) with { Antennas = 1 }).Record();

        Assert.All([0, 3, 6, 9, 12], slot => Assert.Contains(
            "slot = 17", Refusal(TestWaveform.Of(narrow, Enumerable.Range(0, 16), slot) with { Antennas = 1 }, samples)));
    }

    [Fact]
    public void A_wrong_n_scid_is_named() =>
        Assert.Contains("n_scid = 0", Refusal(TestWaveform.Of(Grant with { NScid = 1 }, [0, 1, 2]), Samples));

    [Fact]
    public void A_wrong_width_of_the_carrier_is_named() =>
        Assert.Contains("Give --prbs 11.", Refusal(Sent with { Prbs = 18 }, Samples));

    [Fact]
    public void A_recording_that_begins_slots_early_gets_its_start()
    {
        const int Start = 3 * 3840 + 500;

        Assert.Contains($"--start {Start}", Refusal(Sent, (Sent with { Start = Start }).Record()));
    }

    [Fact]
    public void Exchanged_I_and_Q_are_named_and_mended()
    {
        Complex32[] exchanged = [.. Samples.Select(sample => new Complex32(sample.Imaginary, sample.Real))];
        using WaveformDemodulator demodulator = Sent.Demodulator(exchanged, Sent.Options with { Mirror = true });

        Assert.Contains("Add --mirror", Refusal(Sent, exchanged));
        Assert.All(Sent.Decode(demodulator), row => Assert.True(row.IsRight));
    }

    [Fact]
    public void Noise_zeros_and_another_cell_fit_no_start()
    {
        const string Message = "Check 'dmrs_scrambling_id'";

        Assert.Contains(Message, Refusal(Sent, (Sent with { Level = _ => 0 }).Record()));
        Assert.Contains(Message, Refusal(Sent, new Complex32[Samples.Length]));
        Assert.Contains(Message, Refusal(TestWaveform.Of(Grant with { DmrsScramblingId = 500 }, [0, 1, 2, 3]), Samples));
    }

    [Fact]
    public void A_recording_that_ends_before_the_search_does_is_refused() =>
        Assert.Contains("No start", Refusal(TestWaveform.Of(Grant, [0, 100]), (Sent with { Level = _ => 0 }).Record()));

    [Theory]
    [InlineData(7.7e6, 11, "resample the waveform to 11520000 Hz")]
    [InlineData(7.68, 11, "--sample-rate, which is in Hz")]
    [InlineData(double.NaN, 11, "--sample-rate, which is in Hz")]
    [InlineData(7.68e6, 24, "need from 11520000")]
    [InlineData(7.68e6, 9, "The grants reach over 10 resource blocks")]
    public void Options_that_cannot_be_right_are_refused(double rate, int prbs, string message) =>
        Assert.Contains(message, Refusal(Sent, Samples, Sent.Options with { SampleRate = rate, Prbs = prbs }));

    [Fact]
    public void Slots_that_are_not_consecutive_are_refused() =>
        Assert.Contains("Row 1 (counting from 0)", Refusal(new TestWaveform(new(0, 17, Grant), new(1, 19, Grant)), Samples));

    [Fact]
    public void A_recording_shorter_than_a_slot_is_refused() => Assert.Contains("no whole slot", Refusal(Sent, Samples[..2000]));

    [Fact]
    public void Samples_that_were_dropped_are_reported_and_later_slots_decode()
    {
        TestWaveform waveform = Sent with { Delay = slots => slots < 2 ? 0 : -700, Level = block => block == 1 ? 0 : 1 };
        using WaveformDemodulator demodulator = waveform.Demodulator(waveform.Record());

        Assert.Equal([true, false, true, true], waveform.Decode(demodulator).Select(row => row.IsRight));
        Assert.Contains("by -700 samples before block 2", Assert.Single(demodulator.Warnings).Message);
    }

    [Fact]
    public void A_wrong_start_is_reported_and_mended()
    {
        using WaveformDemodulator demodulator = Sent.Demodulator(Samples, Sent.Options with { Start = 800 });

        Assert.All(Sent.Decode(demodulator), row => Assert.True(row is { IsRight: true, Delay: > 199 and < 201 }, $"{row}"));
        Assert.Contains("200 samples later", Assert.Single(demodulator.Warnings).Message);
    }

    [Fact]
    public void A_carrier_that_was_left_out_is_named()
    {
        using WaveformDemodulator demodulator = Sent.Demodulator(Samples, Sent.Options with { CarrierFrequency = 0 });

        Sent.Decode(demodulator);

        Assert.Contains("--carrier", Assert.Single(demodulator.Warnings).MessageIn(TestWording.Dashed));
    }

    private static string Refusal(TestWaveform told, Complex32[] samples, WaveformOptions? options = null) =>
        Assert.Throws<InvalidInputException>(() =>
        {
            using WaveformDemodulator demodulator = told.Demodulator(samples, options);
            told.Decode(demodulator);
        }).Advice.In(TestWording.Dashed);
}
