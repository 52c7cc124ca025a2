using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Finds only the LLRs of a band, tile by tile, with no priors and in max-log where that is quicker. That is enough for an easy
/// slot. Call <see cref="Begin"/>, <see cref="Run"/> for each tile of the core, and <see cref="End"/>.
/// </summary>
internal sealed unsafe class TileDemapper<TVector>(BandPlan plan, BandDemapper<TVector> demapper, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private const int Buffered = -1;

    // [user, row]: where the core's LLRs start among the user's, if they can be written straight there.
    private readonly int* places = arena.Of<int>(plan.Users * plan.Rows);
    private readonly Observation<TVector>* observations = arena.Of<Observation<TVector>>(plan.Users * plan.Rows);

    // [row]: whether all users have data in all of the core.
    private readonly bool[] areFull = new bool[plan.Rows];

    [MethodImpl(Jit.Hot)]
    public void Begin(Window window)
    {
        for (int row = window.Core.FirstRow; row < plan.Rows; row++)
        {
            areFull[row] = true;
            for (int user = 0; user < plan.Users; user++)
            {
                DataRun run = window.Runs[user, row];
                bool isFull = run.CoreEnd - run.CoreStart == window.Core.Columns;
                bool fits = isFull && window.Core.Columns % TVector.Count == 0 && demapper.Mappers[user].HasShortcut;
                areFull[row] &= isFull;
                places[user * plan.Rows + row] = fits ? run.CoreStart : Buffered;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    public void Run(Band band, int column, ModeCorrelator<TVector> tile)
    {
        int firstRow = band.Window.Core.FirstRow, rows = plan.Rows, users = plan.Users;
        UserSeparator<TVector> separator = demapper.Separator;
        for (int row = firstRow; row < rows; row++)
        {
            if (users == 1)
            {
                observations[row] = new Observation<TVector>(*tile.Matched(row), tile.Gram(row)->Real);
                continue;
            }

            if (row == firstRow || !areFull[row] || !areFull[row - 1])
                demapper.StartStandIns(band, row, column);
            separator.Observe(tile.Gram(row), tile.Matched(row));
            for (int user = 0; user < users; user++)
                observations[user * rows + row] = separator.Observations[user];
        }

        for (int user = 0; user < users; user++)
            WriteLlr(band.Window, user, column);
    }

    public void End(Window window)
    {
        for (int user = 0; user < plan.Users; user++)
        {
            for (int row = window.Core.FirstRow; row < plan.Rows; row++)
            {
                if (places[user * plan.Rows + row] == Buffered)
                    demapper.Users[user].StoreLlr(window, row);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void WriteLlr(Window window, int user, int column)
    {
        SoftMapper<TVector> mapper = demapper.Mappers[user];
        LlrPlanes<TVector> planes = demapper.Users[user];
        nint count = plan.Layout.Users[user].DataCount, length = planes.Llr.Length;
        Observation<TVector>* seen = observations + user * plan.Rows;
        int* own = places + user * plan.Rows;
        bool looksAhead = Sse.IsSupported && column % Arena.Lanes == 0;
        fixed (float* llr = planes.Llr)
        {
            float* start = llr + column - window.Core.Start;
            for (int row = window.Core.FirstRow, rows = plan.Rows; row < rows; row++)
            {
                if (own[row] == Buffered)
                {
                    WriteBuffered(mapper, seen[row], planes.RowLlr(row, column));
                    continue;
                }

                // Every bit of every row is a stream of its own, which is more than the processor follows by itself.
                for (nint plane = looksAhead ? 0 : length; plane < length; plane += count)
                    Sse.Prefetch1(start + own[row] + plane + 2 * Arena.Lanes);
                mapper.Shortcut(seen[row].Matched, seen[row].Gain, start + own[row], count);
            }
        }
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private void WriteBuffered(SoftMapper<TVector> mapper, in Observation<TVector> seen, float* llr)
    {
        if (mapper.HasShortcut)
            mapper.Shortcut(seen.Matched, seen.Gain, llr, LlrPlanes<TVector>.StrideOf(plan));
        else
            mapper.Demap(seen, null, llr, out _);
    }
}
