using System.Numerics;

namespace Nocsi.Grids;

/// <summary>
/// The known elements of a grid: pilots in any places and of any values, and elements that carry nothing. All others hold data.
/// With several users, a zero beside another user's pilot means silence.
/// </summary>
public sealed class GridPilots
{
    private readonly Complex[] values;
    private readonly bool[] empty;

    /// <summary>Checks and copies the pilots.</summary>
    /// <param name="values">
    /// <c>[user, symbol, subcarrier]</c> for all blocks, or <c>[block, user, symbol, subcarrier]</c>. Zero marks no pilot.
    /// </param>
    /// <param name="symbols">The length of the grid in time.</param>
    /// <param name="subcarriers">Its width.</param>
    /// <param name="users">From 1 to 16.</param>
    /// <param name="empty"><c>[symbol, subcarrier]</c> or <c>[user, symbol, subcarrier]</c>: where nothing is sent.</param>
    /// <exception cref="InvalidInputException">The sizes do not fit, a value is not finite, or a user has no pilot.</exception>
    public GridPilots(
        ReadOnlySpan<Complex> values, int symbols, int subcarriers, int users = 1, ReadOnlySpan<bool> empty = default)
    {
        Limits.CheckUsers(users);
        if (symbols < 1 || subcarriers < 1 || symbols > Limits.Slots)
        {
            throw new InvalidInputException(
                $"A grid of {symbols} symbols and {subcarriers} subcarriers is out of range. " +
                $"Give 1 to {Limits.Slots} symbols, and check the axis order.");
        }

        (long blocks, long leftOver) = Math.DivRem(values.Length, (long)users * symbols * subcarriers);
        if (blocks == 0 || leftOver != 0)
        {
            throw new InvalidInputException(
                $"{values.Length} pilot values are no whole grids of [user, symbol, subcarrier] = [{users}, {symbols}, " +
                $"{subcarriers}]. Check their shape.");
        }

        (Symbols, Subcarriers, Users, Blocks) = (symbols, subcarriers, users, blocks > 1 ? (int)blocks : null);
        if (empty.Length != 0 && empty.Length != Elements && empty.Length != users * Elements)
        {
            throw new InvalidInputException(
                $"The marks of empty elements number {empty.Length}. " +
                $"Give [symbol, subcarrier] = [{symbols}, {subcarriers}], or that for each user.");
        }

        (this.values, this.empty) = (values.ToArray(), empty.ToArray());
        for (int row = 0; row < blocks * users; row++)
            DataElements = Math.Max(DataElements, CheckAndCountData(row / users, row % users));
    }

    /// <summary>The length of the grid in time.</summary>
    public int Symbols { get; }

    /// <summary>The width of the grid.</summary>
    public int Subcarriers { get; }

    /// <summary>The number of users.</summary>
    public int Users { get; }

    /// <summary>The number of blocks that have pilots of their own, or null when all blocks share them.</summary>
    public int? Blocks { get; }

    /// <summary>The number of a user's data elements in a block; where they differ, the largest.</summary>
    public int DataElements { get; }

    internal int Elements => Symbols * Subcarriers;

    internal KnownElements ForBlock(int block) =>
        new(values.AsSpan(Blocks is null ? 0 : block * Users * Elements, Users * Elements), empty, Elements);

    private int CheckAndCountData(int block, int user)
    {
        KnownElements known = ForBlock(block);
        (int pilots, int data) = (0, 0);
        for (int at = 0; at < Elements; at++)
        {
            data += known.IsData(user, at) ? 1 : 0;
            if (known.Pilot(user, at) == Complex.Zero)
                continue;
            pilots++;
            string? problem = !(known.Pilot(user, at).Magnitude is <= Limits.SymbolMagnitude and >= 1 / Limits.SymbolMagnitude)
                ? "is NaN, infinite or outside the limits of 1e-30 and 1e30. Give a finite value, or zero for data."
                : known.IsEmpty(user, at) ? "is also marked empty. Mark it as one or the other." : null;
            if (problem is not null)
                throw Fault(block, $"has a pilot at symbol {at / Subcarriers}, subcarrier {at % Subcarriers} that {problem}");
        }

        string whose = Users > 1 ? $" for user {user}" : "";
        return pilots > 0 ? data : throw Fault(block, $"has no pilot{whose}, so its phase cannot be known. Give at least one.");
    }

    private InvalidInputException Fault(int block, string problem) =>
        Blocks is null ? new InvalidInputException($"The pilot grid {problem}") : new InvalidInputException(block, problem);
}
