namespace Nocsi.Grids;

/// <summary>Sorts the antennas into groups of about equal power. A group shares one prior, and so one matrix inverse.</summary>
internal sealed class AntennaGroups(int antennas)
{
    public const int Most = 3;

    // A prior that is off by this factor's root costs next to nothing.
    public const float PowerStep = 6;

    private readonly int[] groups = new int[antennas];
    private readonly int[] sizes = new int[Most];
    private readonly (int Start, int End, int Group)[] runs = new (int, int, int)[antennas];
    private int runCount;

    public int Count { get; private set; }

    public int Antennas => antennas;

    /// <summary>The stretches of neighbours that are in the same group.</summary>
    public ReadOnlySpan<(int Start, int End, int Group)> Runs => runs.AsSpan(0, runCount);

    /// <summary>Whether these powers need more than one group.</summary>
    public static bool Differ(ReadOnlySpan<float> powers)
    {
        (float least, float most) = (float.PositiveInfinity, 0);
        foreach (float power in powers)
            (least, most) = (Math.Min(least, power), Math.Max(most, power));
        return least * PowerStep < most;
    }

    public int Of(int antenna) => groups[antenna];

    public int Size(int group) => sizes[group];

    /// <summary>The mean of a group's values.</summary>
    public float Mean(int group, ReadOnlySpan<float> values)
    {
        float sum = 0;
        for (int antenna = 0; antenna < antennas; antenna++)
            sum += groups[antenna] == group ? values[antenna] : 0;
        return sum / sizes[group];
    }

    public void Unite()
    {
        Array.Clear(groups);
        (Count, runCount, sizes[0], runs[0]) = (1, 1, antennas, (0, antennas, 0));
    }

    public void Sort(ReadOnlySpan<float> powers)
    {
        Array.Fill(groups, -1);
        int left = antennas;
        for (Count = 0; left > 0; left -= sizes[Count++])
        {
            float largest = 0;
            for (int antenna = 0; antenna < antennas; antenna++)
                largest = groups[antenna] < 0 ? Math.Max(largest, powers[antenna]) : largest;
            sizes[Count] = 0;
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                if (groups[antenna] < 0 && (Count == Most - 1 || !(powers[antenna] * PowerStep < largest)))
                    (groups[antenna], sizes[Count]) = (Count, sizes[Count] + 1);
            }
        }

        runCount = 0;
        for (int start = 0, end = 1; end <= antennas; end++)
        {
            if (end == antennas || groups[end] != groups[start])
                (runs[runCount++], start) = ((start, end, groups[start]), end);
        }
    }
}
