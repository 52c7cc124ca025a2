using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// The subcarriers of one band. All of them inform its channel estimate, but it answers only for its core, which the cores of
/// its neighbours adjoin. Its elements are numbered <c>row * width + column</c>, in the rows of <see cref="BandPlan"/>.
/// </summary>
/// <param name="first">The subcarrier of column 0.</param>
/// <param name="columns">The columns that lie inside the grid.</param>
/// <param name="core">The columns of the core, from the first row with data. It starts on a whole vector.</param>
/// <param name="distances"><c>[user, element]</c>: at data, the steps to the user's nearest pilot, and elsewhere 0.</param>
/// <param name="runs"><c>[user, row]</c>.</param>
internal sealed unsafe class Window(int first, int columns, Patch core, Planes distances, DataRun[,] runs)
{
    public int First => first;

    public int Columns => columns;

    public Patch Core => core;

    public DataRun[,] Runs => runs;

    public float* Distances(int user) => distances.From(user).Real;
}

/// <summary>A rectangle of a band's rows and columns.</summary>
internal readonly record struct Patch(int FirstRow, int EndRow, int Start, int End)
{
    public int Rows => EndRow - FirstRow;

    public int Columns => End - Start;
}

/// <summary>The numbers, among all data elements of a user, at which one row of a window and of its core start and end.</summary>
internal readonly record struct DataRun(int Start, int CoreStart, int CoreEnd, int End);
