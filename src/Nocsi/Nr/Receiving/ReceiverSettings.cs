using Nocsi.Grids;

namespace Nocsi.Nr;

/// <summary>What holds for all slots of a receiver.</summary>
internal sealed record ReceiverSettings(int SubcarrierSpacing, int Antennas, GridBounds Grid, GridMethod Method)
{
    public RowDetail Detail { get; init; }

    /// <summary>The samples of <c>[antenna, symbol, subcarrier]</c>.</summary>
    public int SlotLength => Antennas * Grid.Region.Elements;

    private string Shape => $"[antenna, symbol, subcarrier] = [{Antennas}, {Grid.Symbols}, {Grid.Subcarriers}]";

    /// <summary>Refuses what a receiver of real slots cannot do.</summary>
    public ReceiverSettings Checked()
    {
        if (Method is not (GridMethod.Joint or GridMethod.Lmmse or GridMethod.Ls))
            throw new InvalidInputException("Only a simulation knows the true channel. Decode with joint, lmmse or ls.");
        if ((double)Antennas * Grid.Symbols * Grid.Subcarriers > Array.MaxLength)
            throw new InvalidInputException($"A slot of {Shape} is past the limit of {Array.MaxLength} samples. Check it.");
        GridReceiver.CheckAntennas(Antennas);
        if (Grid.Symbols < 1 || Grid.Subcarriers < 1)
            throw new InvalidInputException($"A slot of {Shape} is empty. Check the grid's shape.");
        return this;
    }

    /// <summary>The number of slots in a batch, after checking it.</summary>
    public int BlocksIn(ReadOnlySpan<Complex32> grids, long firstBlock)
    {
        if (grids.Length % SlotLength != 0)
            throw new InvalidInputException($"{grids.Length} samples are not whole slots of {Shape}. Check the grid's shape.");
        if (firstBlock < 0)
            throw new InvalidInputException($"The first block is {firstBlock}. Count from 0.");
        return grids.Length / SlotLength;
    }
}
