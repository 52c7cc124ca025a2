using Nocsi.Nr;
using static Nocsi.Mention;

namespace Nocsi.IO;

/// <summary>What an entry shows of its cell's grid.</summary>
/// <param name="Ports">The ports on which it was received. The dump may have fewer: by default srsRAN writes one.</param>
/// <param name="BwpEnd">The end of its bandwidth part, which is most often the carrier's.</param>
/// <param name="Dc">The subcarrier of the radio's DC, which is most often the middle one, or -1.</param>
internal readonly record struct ShapeClues(int Ports, int BwpEnd, int Dc);

/// <summary>The shape of a slot in the dump. The log gives only its size, which the entries' clues split into the two.</summary>
internal readonly record struct DumpShape(int Antennas, int Prbs)
{
    private const int ValuesPerPrb = PuschGrant.SubcarriersPerPrb * PuschConfiguration.SymbolsPerSlot;

    public long Size => (long)Antennas * Prbs * ValuesPerPrb;

    /// <summary>The shape of the lowest sector's slots, among those that agree with what the user gave.</summary>
    public static DumpShape Find(LogScanner log, SrsRanRequest request)
    {
        IEnumerable<DumpShape> Splits(long size) =>
            Enumerable.Range(1, GrantRules.MaxPrbs)
                .Select(prbs => new DumpShape((int)(size / ValuesPerPrb / prbs), prbs))
                .Where(shape => shape.Size == size && shape.Antennas > 0 && shape.Antennas <= Limits.Antennas)
                .Where(shape => shape == new DumpShape(request.Antennas ?? shape.Antennas, request.Prbs ?? shape.Prbs));

        long[] sizes =
        [
            .. log.Grids.All().CountBy(grid => (grid.Sector, grid.Size))
                .OrderBy(kind => kind.Key.Sector).ThenByDescending(kind => kind.Value).Select(kind => kind.Key.Size),
        ];
        DumpShape[] shapes = sizes.Select(size => Splits(size).ToArray()).FirstOrDefault(splits => splits.Length > 0)
            ?? throw Misfit(request, sizes[0]);
        if (shapes is [var only])
            return only;

        var evidence =
            from clues in log.Entries.All().Where(entry => entry.Fault == LogFault.None).CountBy(entry => entry.Clues)
            from shape in shapes
            let weight = shape.Evidence(clues.Key)
            where weight > 0
            orderby weight descending, clues.Value descending
            select (DumpShape?)shape;
        return evidence.FirstOrDefault() ?? throw new InvalidInputException(
            $"{InputFile.Quote(request.LogPath)} does not show how a slot's {shapes[0].Size} values split into ports and " +
            $"resource blocks. Give the dump's ports as {Named("antennas")}, or the carrier's width as {Named("prbs")}.");
    }

    private static InvalidInputException Misfit(SrsRanRequest request, long size)
    {
        Advice fix = request is { Antennas: null, Prbs: null }
            ? "Check that the log is srsRAN's own."
            : (Advice)$"Leave out {Named("antennas")} and {Named("prbs")}, which the log tells.";
        return new InvalidInputException(
            $"The slots of {InputFile.Quote(request.LogPath)} have {size} values, which is not ports x 14 symbols x 12 x " +
            $"resource blocks. {fix}");
    }

    /// <summary>The DC in the middle is the strongest clue, and the number of ports the weakest.</summary>
    private int Evidence(ShapeClues clues) => clues.BwpEnd > Prbs ? 0
        : (2 * clues.Dc == PuschGrant.SubcarriersPerPrb * Prbs ? 4 : 0)
        + (clues.BwpEnd == Prbs && Antennas <= clues.Ports ? 2 : 0)
        + (Antennas == clues.Ports ? 1 : 0);
}
