using Nocsi.Nr;

namespace Nocsi.IO;

/// <summary>What was sent in a capture: grants that every slot repeats, or else a schedule.</summary>
internal sealed record CapturePlan(PuschConfiguration? Configuration, PuschSchedule? Schedule)
{
    /// <summary>In kHz.</summary>
    public int SubcarrierSpacing => Schedule?.SubcarrierSpacing ?? Configuration!.SubcarrierSpacing;

    /// <summary>The plan with the options' slot numbers laid over it.</summary>
    public CapturePlan With(CaptureOptions options, bool isWaveform)
    {
        if (Configuration is not { } given)
        {
            CaptureOptions.Refuse(
                "is for a grant file, since a schedule numbers its own slots. Leave it out.", options.OfRepeatedGrants);
            return this;
        }

        PuschConfiguration grants = options.LaidOver(given);
        return this with { Configuration = isWaveform ? WaveformDemodulator.Consecutive(grants) : grants };
    }

    /// <summary>Refuses an input that ends before the schedule does.</summary>
    public void CheckBlocks(long blocks)
    {
        if (Schedule is null || Schedule.Blocks <= blocks)
            return;
        (int row, PuschTransmission late) = Schedule.Rows.Index().First(row => row.Item.Block >= blocks);
        throw new InvalidInputException(
            $"Row {row} (counting from 0) of the schedule has the 'block' {late.Block}, but the input ends after {blocks} " +
            $"whole slot{(blocks == 1 ? "" : "s")}. Count the blocks from 0, and leave out the rows past the end.");
    }
}
