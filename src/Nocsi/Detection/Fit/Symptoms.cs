namespace Nocsi.Fit;

/// <summary>
/// The ways in which the residual of a trial is not white noise. Each must be both too large for chance and large enough to
/// matter, so neither a tiny file nor a huge one raises a false alarm.
/// </summary>
internal sealed class Symptoms
{
    // Decisions on half of the points, or fewer, meet twice as often as they should. Fewer symbols than this show nothing.
    private const double LopsidedMeetings = 1.5;
    private const int LeastSymbols = 24;

    /// <summary>The symptoms of some blocks under the decisions of a trial, which may have seen them whitened.</summary>
    public Symptoms(BlockSet blocks, Trial trial)
    {
        var residual = new Residual(blocks, trial.Result.Symbols);
        List<SplitResidual> parts = [];
        for (int block = 0; block < blocks.Count; block++)
            parts.Add(new SplitResidual(residual, blocks, block));

        // Detectors for several users fail on some blocks that fit the model, so the worst quarter is not held against it.
        int excused = blocks.Users > 1 ? (parts.Count + 2) / 4 : 0;
        parts.Sort((left, right) => Misfit(left).CompareTo(Misfit(right)));
        for (int at = parts.Count - 1, last = at - excused; at >= 0; at--)
        {
            if (at > last || !(parts[at].Floor > 0) || parts[at].FreeSlots == 0)
            {
                parts[at].Values.Clear();
                parts.RemoveAt(at);
            }
        }

        Symbols = new SymbolSymptoms(trial, residual, parts);
        Noise = new NoiseSymptoms(blocks, residual, parts, Symbols.AlongRatio);
        IsLopsided = Meetings(trial) > LopsidedMeetings;
    }

    public SymbolSymptoms Symbols { get; }

    public NoiseSymptoms Noise { get; }

    /// <summary>
    /// Whether the decisions leave many points unused. Data may do that too, so it is only a reason to look closer.
    /// </summary>
    public bool IsLopsided { get; }

    /// <summary>Whether the samples certainly do not fit.</summary>
    public bool Any => Symbols.DataMisses || Symbols.PilotsMiss || Symbols.IsSmooth || Symbols.OddSlot() >= 0 || Noise.Any;

    private static double Misfit(SplitResidual part) => part.AlongTotal / (part.BesideTotal + part.Floor);

    /// <summary>How often two decisions are the same point, over how often uniform data has that.</summary>
    private static double Meetings(Trial trial)
    {
        var counts = new int[trial.Constellation.Points.Length];
        double symbols = 0, pairs = 0;
        foreach (int index in trial.Result.Indices)
        {
            if (index >= 0)
                (symbols, pairs) = (symbols + 1, pairs + counts[index]++);
        }

        return symbols < LeastSymbols ? 1 : 2 * pairs / (symbols * (symbols - 1)) * counts.Length;
    }
}
