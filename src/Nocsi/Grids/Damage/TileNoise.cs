using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Grids;

/// <summary>
/// The noise across the antennas in each tile of twelve subcarriers, which is the finest that a neighbour is scheduled. It is
/// kept for each subcarrier, so that whole vectors can be whitened.
/// </summary>
internal sealed unsafe class TileNoise<TVector>(BandPlan plan, int antennas, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    public const int Width = 12;

    private const int MostDirections = 8;

    // Interferers on a few tiles show in those tiles' levels. These many tiles show interferers that are everywhere.
    private const int TilesToCheck = 6;

    // A tile has few pilots. Once the slot is known to be damaged, a direction is taken that chance gives one time in six.
    private readonly GridNoise<TVector> noise = new(antennas, arena, new Significance(1));
    private readonly int tiles = (plan.Layout.Subcarriers + Width - 1) / Width, stride = Arena.Padded(plan.Layout.Subcarriers);
    private readonly Planes gathered = arena.Matrix(antennas, plan.Rows * Width), covariance = arena.Matrix(antennas, antennas);
    private readonly float[] floors = new float[antennas], scales = new float[antennas];
    private readonly bool[] isInterfered = new bool[(plan.Layout.Subcarriers + Width - 1) / Width];
    private Planes directions;
    private float* variances, stretches;

    /// <summary><c>[subcarrier]</c>: the mean power of noise and interference, over the antennas' usual levels.</summary>
    public float[] Powers { get; } = new float[Arena.Padded(plan.Layout.Subcarriers)];

    /// <summary>The most directions that any tile has had.</summary>
    public int Directions { get; private set; }

    /// <summary><c>[subcarrier]</c>: an antenna's own noise, and 0 where it has its usual level.</summary>
    public float* Variances(int antenna) => variances + antenna * stride;

    /// <summary>Begins a repair.</summary>
    public void Reset()
    {
        if (variances is null)
        {
            variances = arena.Floats(antennas * stride);
            stretches = arena.Floats(MostDirections * stride);
            directions = arena.Matrix(MostDirections * antennas, stride);
        }

        new Span<float>(variances, antennas * stride).Clear();
        new Span<float>(stretches, MostDirections * stride).Clear();
        Array.Fill(Powers, 1);
        Array.Clear(isInterfered);
        Directions = 0;
    }

    /// <summary>Whether one of a few tiles has an interferer that the whitening of the whole grid has left.</summary>
    public bool ShowsInterference(Residuals<TVector> residuals, LineNoise<TVector> lines, Threshold threshold)
    {
        Array.Fill(scales, 1);
        for (int tile = FirstTile(residuals); tile < EndTile(residuals) && antennas > 1; tile++)
        {
            if (tile % ((tiles + TilesToCheck - 1) / TilesToCheck) != 0 && tile != FirstTile(residuals))
                continue;
            double samples = FindCovariance(residuals, residuals.Transformed, lines, tile, plan.Rows), trace = 0, squares = 0;
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                trace += covariance[antenna, antenna].Real;
                squares += PlaneMath<TVector>.Energy(covariance.From(antenna), antennas);
            }

            // One direction with this share would spread the eigenvalues as much. Wrong decisions hide half of its excess.
            double spread = squares * antennas / (trace * trace) - 1 - antennas / samples;
            double share = Math.Sqrt(Math.Max(spread, 0) / (antennas - 1));
            bool matters = 1 + (antennas - 1) * share > (1 + threshold.Margin) / 2 * (1 - share);
            if (matters && threshold.Significance.IsNotWhite(trace, squares, antennas, samples))
                return true;
        }

        return false;
    }

    /// <summary>Learns a band's tiles from the residuals in its first rows.</summary>
    public void Learn(Residuals<TVector> residuals, LineNoise<TVector> lines, int rows, Threshold threshold)
    {
        const float LeastLevel = 1e-6f;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            scales[antenna] = lines.Levels[antenna] > 0 ? 1 / MathF.Sqrt(lines.Levels[antenna]) : 0;
            floors[antenna] = lines.Levels[antenna] > 0 ? LeastLevel : 0;
        }

        for (int tile = FirstTile(residuals); tile < EndTile(residuals); tile++)
        {
            double samples = FindCovariance(residuals, residuals.Wired, lines, tile, rows), power = 0;
            if (samples < 2)
                continue;
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                covariance[antenna, antenna] += floors[antenna];
                power += covariance[antenna, antenna].Real / antennas;
            }

            noise.Fit(covariance, samples, floors, separate: true);
            double strongest = noise.Directions.Count > 0 ? noise.Directions.Variance(0) : 1;
            bool isUsual = strongest < Threshold.HarmlessFactor && Math.Abs(Math.Log(power)) < Math.Log(Threshold.HarmlessFactor);
            Keep(tile, lines.Levels, isUsual, (float)power);
            isInterfered[tile] = threshold.StandsOut(power, samples * antennas, double.PositiveInfinity)
                || (strongest > threshold.Margin && threshold.Significance.StandsClear(strongest, 1, antennas, samples));
        }
    }

    /// <summary>Shrinks each tile's directions in a vector of columns of <c>[antenna, element]</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Whiten(Planes values, nint at, nint subcarrier)
    {
        for (int direction = 0; direction < Directions; direction++)
        {
            Planes vectors = directions.From(direction * antennas);
            ComplexLanes<TVector> along = default;
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                along += ComplexLanes<TVector>.Load(values, antenna, at).TimesConjugate(
                    ComplexLanes<TVector>.Load(vectors, antenna, subcarrier));
            }

            along *= *(TVector*)(stretches + direction * stride + subcarrier);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                ComplexLanes<TVector> change = along * ComplexLanes<TVector>.Load(vectors, antenna, subcarrier);
                (ComplexLanes<TVector>.Load(values, antenna, at) + change).Store(values, antenna, at);
            }
        }
    }

    public void Report(int firstSubcarrier, List<SetAside> list) => list.AddRange(Enumerable.Range(0, tiles)
        .Where(tile => isInterfered[tile])
        .Select(tile => new SetAside(Damage.Interference, Antenna: null, firstSubcarrier + tile * Width)));

    // A tile belongs to the band whose core holds its first subcarrier. The margin holds the rest.
    private static int FirstTile(Residuals<TVector> residuals) =>
        (residuals.Band.Window.First + residuals.Columns.Start + Width - 1) / Width;

    private static int EndTile(Residuals<TVector> residuals) =>
        (residuals.Band.Window.First + residuals.Columns.End + Width - 1) / Width;

    /// <summary>Fills the covariance from the elements in no raised line, and returns their number.</summary>
    [MethodImpl(Jit.Hot)]
    private double FindCovariance(Residuals<TVector> residuals, Planes values, LineNoise<TVector> lines, int tile, int rows)
    {
        Window window = residuals.Band.Window;
        int first = tile * Width - window.First, end = Math.Min(first + Width, window.Columns), used = 0;
        double samples = 0;
        for (int row = 0; row < rows; row++)
        {
            for (int column = first, at = row * plan.Width + first; column < end; column++, at++)
            {
                if (residuals.Counts[at] == 0 || lines.Rows.Worst[row] > 1 || lines.Columns.Worst[window.First + column] > 1)
                    continue;
                for (int antenna = 0; antenna < antennas; antenna++)
                    gathered[antenna, used] = values[antenna, at].Times(scales[antenna]);
                samples += residuals.Counts[at];
                used++;
            }
        }

        gathered.From(0, used).Clear(antennas, Arena.Padded(used) - used);
        covariance.Clear(antennas, antennas);
        PlaneMath<TVector>.AddCovariance(gathered, covariance, antennas, used);
        PlaneMath<TVector>.Mirror(covariance, antennas);
        for (int antenna = 0; antenna < antennas && samples > 0; antenna++)
            PlaneMath<TVector>.Scale(covariance.From(antenna), (float)(1 / samples), covariance.From(antenna), antennas);
        return samples;
    }

    private void Keep(int tile, float[] levels, bool isUsual, float power)
    {
        int first = tile * Width, width = Math.Min(Width, stride - first);
        int count = isUsual ? 0 : Math.Min(noise.Directions.Count, MostDirections);
        Directions = Math.Max(Directions, count);

        // Directions that are not kept join the white part. Left out, they would pass for signal.
        float white = 1;
        for (int direction = count; direction < noise.Directions.Count; direction++)
            white += (noise.Directions.Variance(direction) - 1) / (antennas - count);
        Powers.AsSpan(first, width).Fill(isUsual ? 1 : power);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            float variance = isUsual ? 0 : white * levels[antenna] * noise.OwnVariance(antenna);
            new Span<float>(Variances(antenna) + first, width).Fill(variance);
        }

        for (int direction = 0; direction < MostDirections; direction++)
        {
            float stretch = direction < count ? MathF.Sqrt(white / noise.Directions.Variance(direction)) - 1 : 0;
            new Span<float>(stretches + direction * stride + first, width).Fill(stretch);
            for (int at = 0; at < antennas * width && direction < count; at++)
            {
                directions[direction * antennas + at / width, first + at % width] =
                    noise.Directions.Vectors[direction, at / width];
            }
        }
    }
}
