namespace Nocsi.Grids;

/// <summary>
/// Cuts a layout into overlapping bands, so that time grows linearly with its width. The symbols that hold pilots become the
/// first rows of every band, so that work on the pilots alone stops early.
/// </summary>
internal sealed unsafe class BandPlan
{
    // The step is whole vectors and whole resource blocks, so that bands see the same pilot pattern. The margin keeps the core
    // away from the edges, where an estimate has neighbours on one side only.
    private const int Step = 96;
    private const int Margin = 16;

    public BandPlan(GridLayout layout, Arena arena)
    {
        Layout = layout;
        Coverage = [.. layout.Users.Select(user => new PilotCoverage(layout, user))];
        bool HoldsPilots(int symbol) => Coverage.Any(user => user.Symbols.Contains(symbol));
        SymbolOfRow = [.. Enumerable.Range(0, layout.Symbols).OrderByDescending(HoldsPilots)];
        PilotRows = SymbolOfRow.Count(HoldsPilots);
        CleanPilots = Enumerable.Range(0, layout.Elements)
            .Count(at => layout.Users.Any(user => user.HasPilot(at)) && !layout.Users.Any(user => user.Data[at]));

        // A band far from all pilots could not find its phase.
        bool single = layout.Subcarriers <= Step + 2 * Margin || Coverage.Any(user => user.FarthestSubcarrier > Margin);
        Length = single ? layout.Subcarriers : Step + 2 * Margin;
        Width = Arena.Padded(Length);
        int lastStart = Arena.Padded(layout.Subcarriers) - Width, count = (lastStart + Step - 1) / Step + 1;
        Windows = [.. Enumerable.Range(0, count).Select(band => MakeWindow(
            Math.Min(band * Step, lastStart),
            band == 0 ? 0 : band * Step + Margin,
            band == count - 1 ? layout.Subcarriers : (band + 1) * Step + Margin,
            arena))];
        DataPerBand = [.. Enumerable.Range(0, Users).Select(user => Windows.Max(
            window => Enumerable.Range(0, Rows).Sum(row => window.Runs[user, row].End - window.Runs[user, row].Start)))];
        FarthestData = Coverage.Max(user => user.Distances.Max());
    }

    public GridLayout Layout { get; }

    public int Users => Layout.Users.Length;

    public PilotCoverage[] Coverage { get; }

    public int[] SymbolOfRow { get; }

    public int Rows => SymbolOfRow.Length;

    public int PilotRows { get; }

    /// <summary>The elements that hold pilots and nobody's data, and so show the noise before any decision.</summary>
    public int CleanPilots { get; }

    /// <summary>The subcarriers in a band.</summary>
    public int Length { get; }

    /// <summary>The same, rounded up to whole vectors.</summary>
    public int Width { get; }

    public int Elements => Rows * Width;

    public Window[] Windows { get; }

    /// <summary><c>[user]</c>: the most data elements in a band.</summary>
    public int[] DataPerBand { get; }

    /// <summary>The most steps from a data element to a pilot of its user.</summary>
    public int FarthestData { get; }

    public bool HasPilots(Window window) => SymbolOfRow.Take(PilotRows).Any(symbol => Layout.Users.Any(
        user => user.Pilots.AsSpan(symbol * Layout.Subcarriers + window.First, window.Columns).ContainsAnyExcept(default(Complex32))));

    private Window MakeWindow(int first, int coreStart, int coreEnd, Arena arena)
    {
        int columns = Math.Min(Length, Layout.Subcarriers - first);
        Planes distances = arena.Matrix(Users, Elements);
        var runs = new DataRun[Users, Rows];
        for (int user = 0; user < Users; user++)
        {
            for (int row = 0; row < Rows; row++)
            {
                int start = SymbolOfRow[row] * Layout.Subcarriers;
                for (int column = 0; column < columns; column++)
                    distances[user, row * Width + column] = Coverage[user].Distances[start + first + column];
                ReadOnlySpan<int> before = Coverage[user].DataBefore.AsSpan(start);
                runs[user, row] = new DataRun(before[first], before[coreStart], before[coreEnd], before[first + columns]);
            }
        }

        return new Window(first, columns, (coreStart - first, coreEnd - first), distances, runs);
    }
}
