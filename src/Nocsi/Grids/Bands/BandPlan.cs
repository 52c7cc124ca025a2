using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Cuts a layout into overlapping bands, so that time grows linearly with its width. The symbols that hold pilots become the
/// first rows of every band, so that work on the pilots alone stops early.
/// </summary>
internal sealed unsafe class BandPlan
{
    // The step is whole vectors and whole resource blocks, so that bands see the same pilot pattern. The margin keeps the core
    // away from the edges, where an estimate has neighbours on one side only.
    public const int Step = 96;
    private const int Margin = 16;

    public BandPlan(GridLayout layout, Arena arena)
    {
        (Layout, Users, Rows) = (layout, layout.Users.Length, layout.Symbols);
        Coverage = [.. layout.Users.Select(user => new PilotCoverage(layout, user))];
        bool HoldsPilots(int symbol) => Coverage.Any(user => user.Symbols.Contains(symbol));
        SymbolOfRow = [.. Enumerable.Range(0, layout.Symbols).OrderByDescending(HoldsPilots)];
        PilotRows = SymbolOfRow.Count(HoldsPilots);
        CleanPilots = CountCleanPilots();

        // A band far from all pilots could not find its phase.
        bool single = layout.Subcarriers <= Step + 2 * Margin || Coverage.Any(user => user.FarthestSubcarrier > Margin);
        Length = single ? layout.Subcarriers : Step + 2 * Margin;
        (Width, Elements) = (Arena.Padded(Length), Rows * Arena.Padded(Length));
        int lastStart = Arena.Padded(layout.Subcarriers) - Width, count = (lastStart + Step - 1) / Step + 1;
        Windows = new Window[count];
        DataPerBand = new int[Users];
        Planes distances = default;
        for (int band = 0; band < count; band++)
        {
            int first = Math.Min(band * Step, lastStart);
            int start = band == 0 ? 0 : band * Step + Margin;
            int end = band == count - 1 ? layout.Subcarriers : (band + 1) * Step + Margin;

            // Bands with the same pattern share it, so that it stays in the cache.
            distances = band > 0 && Repeats(first, Windows[band - 1].First) ? distances : CopyDistances(first, arena);
            Windows[band] = MakeWindow(first, start, end, distances);
        }

        FarthestData = Coverage.Max(user => user.Distances.Max());
    }

    public GridLayout Layout { get; }

    public int Users { get; }

    public PilotCoverage[] Coverage { get; }

    public int[] SymbolOfRow { get; }

    public int Rows { get; }

    public int PilotRows { get; }

    /// <summary>The elements that hold pilots and nobody's data, and so show the noise before any decision.</summary>
    public int CleanPilots { get; }

    /// <summary>The subcarriers in a band.</summary>
    public int Length { get; }

    /// <summary>The same, rounded up to whole vectors.</summary>
    public int Width { get; }

    public int Elements { get; }

    /// <summary>All of a band.</summary>
    public Patch Whole => new(0, Rows, 0, Width);

    /// <summary>The rows of a band that hold pilots.</summary>
    public Patch PilotPatch => new(0, PilotRows, 0, Width);

    public Window[] Windows { get; }

    /// <summary><c>[user]</c>: the most data elements in a band.</summary>
    public int[] DataPerBand { get; }

    /// <summary>The most steps from a data element to a pilot of its user.</summary>
    public int FarthestData { get; }

    public int CountPilots(Window window, int user)
    {
        int count = 0;
        foreach (int symbol in Coverage[user].Symbols)
        {
            for (int column = 0, first = symbol * Layout.Subcarriers + window.First; column < window.Columns; column++)
                count += Layout.Users[user].HasPilot(first + column) ? 1 : 0;
        }

        return count;
    }

    private int CountCleanPilots()
    {
        int count = 0;
        foreach (int symbol in SymbolOfRow.AsSpan(0, PilotRows))
        {
            for (int at = symbol * Layout.Subcarriers; at < (symbol + 1) * Layout.Subcarriers; at++)
            {
                bool hasPilot = false, hasData = false;
                foreach (GridUser user in Layout.Users)
                {
                    hasPilot |= user.HasPilot(at);
                    hasData |= user.Data[at];
                }

                count += hasPilot && !hasData ? 1 : 0;
            }
        }

        return count;
    }

    private int ColumnsFrom(int first) => Math.Min(Length, Layout.Subcarriers - first);

    private ReadOnlySpan<int> Distances(int user, int row, int first) =>
        Coverage[user].Distances.AsSpan(SymbolOfRow[row] * Layout.Subcarriers + first, ColumnsFrom(first));

    private bool Repeats(int first, int earlier) => Enumerable.Range(0, Users * Rows)
        .All(line => Distances(line / Rows, line % Rows, first).SequenceEqual(Distances(line / Rows, line % Rows, earlier)));

    private Planes CopyDistances(int first, Arena arena)
    {
        Planes distances = arena.Matrix(Users, Elements);
        for (int line = 0; line < Users * Rows; line++)
        {
            (int user, int row) = Math.DivRem(line, Rows);
            ReadOnlySpan<int> source = Distances(user, row, first);
            for (int column = 0; column < source.Length; column++)
                distances[user, row * Width + column] = source[column];
        }

        return distances;
    }

    private Window MakeWindow(int first, int coreStart, int coreEnd, Planes distances)
    {
        (int columns, int firstDataRow) = (ColumnsFrom(first), Rows);
        var runs = new DataRun[Users, Rows];
        for (int user = 0; user < Users; user++)
        {
            int data = 0;
            for (int row = 0; row < Rows; row++)
            {
                ReadOnlySpan<int> before = Coverage[user].DataBefore.AsSpan(SymbolOfRow[row] * Layout.Subcarriers);
                runs[user, row] = new DataRun(before[first], before[coreStart], before[coreEnd], before[first + columns]);
                data += before[first + columns] - before[first];
                firstDataRow = data > 0 ? Math.Min(firstDataRow, row) : firstDataRow;
            }

            DataPerBand[user] = Math.Max(DataPerBand[user], data);
        }

        return new Window(first, columns, new Patch(firstDataRow, Rows, coreStart - first, coreEnd - first), distances, runs);
    }
}
