using static Nocsi.Mention;

namespace Nocsi.Nr;

/// <summary>What was wrong with a waveform that was demodulated all the same.</summary>
internal sealed class WaveformFaults
{
    private long slots, disagreeing, jumps;
    private (long Block, int Samples) firstJump;
    private FitWarning? wrongStart;

    public IEnumerable<FitWarning> Warnings(double carrier)
    {
        if (wrongStart is not null)
            yield return wrongStart;
        if (jumps > 0)
        {
            yield return new(
                FitWarning.DroppedSamples,
                $"The slots' timing jumps {(jumps == 1 ? "once" : $"{jumps} times")}, first by {firstJump.Samples} samples " +
                $"before block {firstJump.Block}. It was followed, but a slot in which it jumps is lost.",
                "Check the radio for overflows.");
        }

        if (2 * disagreeing > slots)
        {
            yield return new(
                FitWarning.Drift,
                $"The phase steps from symbol to symbol by more than the frequency offset explains, as when the carrier is not " +
                $"{carrier} Hz.",
                $"Give the frequency that the transmitter used for TS 38.211, 5.4 as {Named("carrier")}, or 0 for none.");
        }
    }

    /// <summary>Counts a slot whose DM-RS was seen.</summary>
    public void CountSlot(bool offsetsDisagree)
    {
        slots++;
        disagreeing += offsetsDisagree ? 1 : 0;
    }

    /// <summary>Counts a slot that was found so many samples late.</summary>
    public void CountJump(long block, int samples, long? givenStart)
    {
        if (slots == 0 && givenStart is { } start)
        {
            wrongStart = new(
                FitWarning.Pilots,
                $"The slots lie {Math.Abs(samples)} samples {(samples > 0 ? "later" : "earlier")} than " +
                $"{Named("start", start)} says. They were taken from there, and the delays show the difference.",
                $"Leave out {Unset("start")}, or correct it.");
        }
        else if (jumps++ == 0)
        {
            firstJump = (block, samples);
        }
    }
}
