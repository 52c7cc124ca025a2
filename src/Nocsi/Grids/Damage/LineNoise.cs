using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Each antenna's noise has one level, which is raised for a symbol or a subcarrier whose residuals stand out. Lines that are
/// raised are left out of the lines that cross them, so that one fault does not hide another.
/// </summary>
internal sealed unsafe class LineNoise<TVector>(BandPlan plan, int antennas)
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly bool[] isSent = [.. Enumerable.Range(0, plan.Layout.Elements)
        .Select(at => plan.Layout.Users.Any(user => user.Data[at] || user.HasPilot(at)))];

    public Lines Rows { get; } = new(antennas, plan.Rows);

    public Lines Columns { get; } = new(antennas, Arena.Padded(plan.Layout.Subcarriers));

    /// <summary><c>[antenna]</c>: the usual variance, and 0 for a dead antenna.</summary>
    public float[] Levels { get; } = new float[antennas];

    /// <summary>The factors on an antenna's level, in a vector of elements.</summary>
    [MethodImpl(Jit.Inline)]
    public TVector Factor(int antenna, int row, nint subcarrier) =>
        Unsafe.As<float, TVector>(ref Columns.Factors[antenna * Columns.Length + subcarrier])
        + TVector.Splat(Rows.Factors[antenna * plan.Rows + row] - 1);

    /// <summary>Begins a slot. A line whose share of exact zeros stands out from the median holds no samples.</summary>
    [MethodImpl(Jit.Hot)]
    public void Start(in GridSamples samples, Threshold threshold)
    {
        Rows.Reset();
        Columns.Reset();
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            if (!HasZero(samples, antenna))
                continue;
            CountZeros(samples, antenna);
            MarkMissing(Rows, antenna, threshold);
            MarkMissing(Columns, antenna, threshold);
        }

        Rows.Clear();
        Columns.Clear();
    }

    [MethodImpl(Jit.Hot)]
    public void Add(Residuals<TVector> residuals)
    {
        (int start, int end) = residuals.Columns;
        TVector one = TVector.Splat(1);
        fixed (float* energies = Columns.Energies, counts = Columns.Counts, factors = Columns.Factors)
        {
            for (int line = 0; line < antennas * plan.Rows; line++)
            {
                (int antenna, int row) = Math.DivRem(line, plan.Rows);
                nint first = antenna * Columns.Length + residuals.Band.Window.First;
                TVector rowEnergy = default, rowCount = default, inSoundRow = Rows.Factors[line] > 1 ? default : one;
                for (nint column = start, at = row * plan.Width + start; column < end; column += TVector.Count,
                    at += TVector.Count)
                {
                    TVector energy = ComplexLanes<TVector>.Load(residuals.Wired, antenna, at).Energy;
                    TVector count = *(TVector*)(residuals.Counts + at);
                    TVector inSoundColumn =
                        TVector.Select(TVector.LessThan(one, *(TVector*)(factors + first + column)), default, one);
                    rowEnergy += energy * inSoundColumn;
                    rowCount += count * inSoundColumn;
                    *(TVector*)(energies + first + column) += energy * inSoundRow;
                    *(TVector*)(counts + first + column) += count * inSoundRow;
                }

                Rows.Energies[line] += TVector.Sum(rowEnergy);
                Rows.Counts[line] += TVector.Sum(rowCount);
            }
        }
    }

    /// <summary>Ends a pass over the bands. Returns whether the noise varies over the grid.</summary>
    /// <param name="floors"><c>[antenna]</c>: the least variance, and 0 for a dead antenna.</param>
    /// <param name="threshold">What stands out.</param>
    public bool Learn(ReadOnlySpan<float> floors, Threshold threshold)
    {
        bool varies = false;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            (float level, float count) = Rows.Median(antenna, 0, plan.Rows);
            Levels[antenna] = floors[antenna] > 0 ? Math.Max(level, floors[antenna]) : 0;
            if (Levels[antenna] == 0)
                continue;
            varies |= Rows.Judge(antenna, 0, plan.Rows, (Levels[antenna], count), threshold);

            // Noise on a whole tile is the tile's to describe, with its direction. A subcarrier must stand out from that too.
            float usual = Math.Max(Columns.Median(antenna, 0, Columns.Length).Variance, Levels[antenna]);
            for (int first = 0; first < plan.Layout.Subcarriers; first += TileNoise<TVector>.Width)
            {
                int end = first + TileNoise<TVector>.Width;
                (float inTile, float tileCount) =
                    Columns.Median(antenna, Math.Max(Math.Min(end, plan.Layout.Subcarriers) - TileNoise<TVector>.Width, 0), end);
                varies |= threshold.StandsOut(inTile / usual, tileCount / 2, count);
                varies |= Columns.Judge(antenna, first, end, (Math.Max(usual, inTile), count), threshold);
            }
        }

        Rows.Clear();
        Columns.Clear();
        return varies;
    }

    /// <summary>A quantiser gives zeros too, but about as many in every line.</summary>
    private static void MarkMissing(Lines lines, int antenna, Threshold threshold)
    {
        (float usual, float count) = lines.Median(antenna, 0, lines.Length);
        usual = Math.Max(usual, 1 / count);
        for (int at = antenna * lines.Length; at < (antenna + 1) * lines.Length; at++)
        {
            // This is Chernoff's bound on the chance of so many zeros, as the square of a normal deviate.
            double zeros = lines.Energies[at], expected = usual * lines.Counts[at];
            if (zeros > Threshold.HarmlessFactor * expected
                && 2 * (zeros * Math.Log(zeros / expected) - zeros + expected) > Math.Pow(threshold.Significance.Deviate, 2))
            {
                lines.Factors[at] = Lines.Missing;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private bool HasZero(in GridSamples samples, int antenna)
    {
        for (int symbol = 0; symbol < plan.Rows; symbol++)
        {
            foreach (Complex32 sample in samples.Row(antenna, symbol, 0, plan.Layout.Subcarriers))
            {
                if (sample.Real == 0 && sample.Imaginary == 0)
                    return true;
            }
        }

        return false;
    }

    private void CountZeros(in GridSamples samples, int antenna)
    {
        int width = plan.Layout.Subcarriers;
        for (int row = 0; row < plan.Rows; row++)
        {
            ReadOnlySpan<Complex32> values = samples.Row(antenna, plan.SymbolOfRow[row], 0, width);
            for (int subcarrier = 0; subcarrier < width; subcarrier++)
            {
                if (!isSent[plan.SymbolOfRow[row] * width + subcarrier])
                    continue;
                int zero = values[subcarrier] is { Real: 0, Imaginary: 0 } ? 1 : 0;
                Rows.Energies[antenna * plan.Rows + row] += zero;
                Rows.Counts[antenna * plan.Rows + row]++;
                Columns.Energies[antenna * Columns.Length + subcarrier] += zero;
                Columns.Counts[antenna * Columns.Length + subcarrier]++;
            }
        }
    }
}
