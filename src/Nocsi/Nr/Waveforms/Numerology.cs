using System.Numerics;
using static Nocsi.Mention;

namespace Nocsi.Nr;

/// <summary>
/// Where the OFDM symbols of TS 38.211, 5.3.1 lie, in samples from the start of a frame. Slots may be counted on past its end.
/// </summary>
/// <param name="Spacing">In kHz.</param>
/// <param name="FftSize">The sample rate over the spacing: a multiple of 128, so that every prefix is whole samples.</param>
internal readonly record struct Numerology(int Spacing, int FftSize)
{
    public const int Symbols = PuschConfiguration.SymbolsPerSlot;
    public const int LeastFftSize = 128;

    private const int MaxFftSize = 1 << 15;

    // Radios report the rate that they achieved. What is left is followed as a drift of the clock.
    private const double RateTolerance = 1e-5;

    public double SampleRate => 1e3 * Spacing * FftSize;

    /// <summary>The cyclic prefix of all symbols but the first of each half millisecond.</summary>
    public int Prefix => 9 * FftSize / LeastFftSize;

    private int SlotsPerSubframe => Spacing / 15;

    /// <summary>Refuses a rate that has no whole prefixes, or that is too low for the carrier.</summary>
    public static Numerology Of(int spacing, double sampleRate, int prbs)
    {
        GridForm.CheckPrbs(prbs);
        double step = 1e3 * spacing * LeastFftSize, steps = Math.Round(sampleRate / step);
        int least = (PuschGrant.SubcarriersPerPrb * prbs - 1) / LeastFftSize + 1;
        if (!(steps >= least && steps <= MaxFftSize / LeastFftSize))
        {
            throw new InvalidInputException(
                $"A sample rate of {sampleRate} Hz does not suit {prbs} resource blocks at {spacing} kHz, which need from " +
                $"{least * step} to {MaxFftSize * 1e3 * spacing} Hz. Check {Named("sample_rate")}, which is in Hz, " +
                $"{Named("prbs")} and the subcarrier spacing.");
        }

        if (Math.Abs(sampleRate / (steps * step) - 1) > RateTolerance)
        {
            throw new InvalidInputException(
                $"A sample rate of {sampleRate} Hz is not a whole multiple of 128 subcarrier spacings, which is {step} Hz. " +
                $"Check {Named("sample_rate")}, or resample the waveform to {Math.Ceiling(sampleRate / step) * step} Hz.");
        }

        return new Numerology(spacing, (int)steps * LeastFftSize);
    }

    public long SlotStart(long slot) => SymbolStart(slot * Symbols);

    public int SlotLength(long slot) => (int)(SlotStart(slot + 1) - SlotStart(slot));

    /// <summary>The first sample after a symbol's prefix, counted from the start of its slot.</summary>
    public int BodyStart(long slot, int symbol) => (int)(SymbolStart(slot * Symbols + symbol + 1) - FftSize - SlotStart(slot));

    /// <summary>The factor that TS 38.211, 5.4 gives a symbol, for a carrier in Hz.</summary>
    public Complex CarrierPhase(double carrier, long slot, int symbol)
    {
        slot %= SlotsPerSubframe;
        return Phasor.Of(-carrier * (SlotStart(slot) + BodyStart(slot, symbol)) / SampleRate);
    }

    private long SymbolStart(long symbol)
    {
        int perHalfSubframe = Symbols * SlotsPerSubframe / 2;
        long longPrefixes = (symbol + perHalfSubframe - 1) / perHalfSubframe;
        return symbol * (FftSize + Prefix) + longPrefixes * (SlotsPerSubframe * FftSize / LeastFftSize);
    }
}
