namespace Nocsi.Grids;

/// <summary>The noise of every antenna's symbols, or of its subcarriers, and those that stand out from the median.</summary>
internal sealed class Lines(int antennas, int length)
{
    /// <summary>The factor on the noise of a line that holds no samples.</summary>
    public const float Missing = 1e8f;

    private readonly float[] sorted = new float[length];

    /// <summary><c>[antenna, line]</c>: the energy of the residuals.</summary>
    public float[] Energies { get; } = new float[antennas * length];

    /// <summary><c>[antenna, line]</c>: their number.</summary>
    public float[] Counts { get; } = new float[antennas * length];

    /// <summary><c>[antenna, line]</c>: the factor on the noise, which is 1 for a sound line.</summary>
    public float[] Factors { get; } = new float[antennas * length];

    /// <summary><c>[line]</c>: the largest factor of any antenna.</summary>
    public float[] Worst { get; } = new float[length];

    public int Length => length;

    public void Reset()
    {
        Array.Fill(Factors, 1);
        Array.Fill(Worst, 1);
        Clear();
    }

    /// <summary>Ends a round of judging.</summary>
    public void Clear()
    {
        Array.Clear(Energies);
        Array.Clear(Counts);
        Factors.AsSpan(0, length).CopyTo(Worst);
        for (int at = length; at < Factors.Length; at++)
            Worst[at % length] = Math.Max(Worst[at % length], Factors[at]);
    }

    /// <summary>
    /// The median of the variances of a range of lines, and the number of residuals in them. Both are 0 without any.
    /// </summary>
    public (float Variance, float Count) Median(int antenna, int first, int end)
    {
        (int seen, float count) = (0, 0);
        for (int at = antenna * length + first; at < antenna * length + Math.Min(end, length); at++)
        {
            if (Counts[at] > 0 && Factors[at] < Missing)
                (sorted[seen++], count) = (Energies[at] / Counts[at], count + Counts[at]);
        }

        sorted.AsSpan(0, seen).Sort();
        return seen > 0 ? (sorted[(seen - 1) / 2], count) : default;
    }

    /// <summary>Sets the factors of a range of lines that have residuals. Returns whether any stands out.</summary>
    public bool Judge(int antenna, int first, int end, (float Variance, float Count) usual, Threshold threshold)
    {
        bool isAnyRaised = false;
        for (int at = antenna * length + first; at < antenna * length + Math.Min(end, length); at++)
        {
            if (Counts[at] > 0 && Factors[at] < Missing)
            {
                float ratio = Energies[at] / Counts[at] / usual.Variance;
                Factors[at] = threshold.StandsOut(ratio, Counts[at], usual.Count) ? Math.Min(ratio, Missing / 2) : 1;
            }

            isAnyRaised |= Factors[at] > 1;
        }

        return isAnyRaised;
    }

    /// <summary>Whether a line stands out on half of the antennas or more.</summary>
    public bool IsShared(int line) =>
        2 * Enumerable.Range(0, antennas).Count(antenna => Factors[antenna * length + line] > 1) >= antennas;

    /// <summary>Adds the lines that stand out. One that most antennas share is named once, for all.</summary>
    public void Report(Damage noisy, Damage missing, Func<int, int> place, List<SetAside> list)
    {
        for (int line = 0; line < length; line++)
        {
            if (Worst[line] == 1)
                continue;

            // An antenna that is only noisy there must not be named among those that hold zeros.
            bool isMissing = Worst[line] == Missing;
            int[] affected = [.. Enumerable.Range(0, antennas).Where(
                antenna => isMissing ? Factors[antenna * length + line] == Missing : Factors[antenna * length + line] > 1)];
            Damage kind = isMissing ? missing : noisy;
            if (affected.Length > 1 && 2 * affected.Length > antennas)
                list.Add(new SetAside(kind, Antenna: null, place(line)));
            else
                list.AddRange(affected.Select(antenna => new SetAside(kind, antenna, place(line))));
        }
    }
}
