using System.Numerics;

namespace Nocsi.Ofdm;

/// <summary>
/// Keeps what the first reading of a recording found, so that the second need not search again. The search is most of the
/// front end's work.
/// </summary>
/// <param name="rewound">The second reading, which has not begun.</param>
internal sealed class BurstSurvey(Recording rewound)
{
    // What is kept of a burst grows with its antennas and its transform. This bounds it to some tens of megabytes in all.
    private const int MaxKeptSize = 1 << 18;

    private readonly Queue<(Burst Burst, Complex[] Ends)> kept = [];

    /// <summary>Whether every burst was kept.</summary>
    public bool IsComplete { get; private set; } = true;

    public static InvalidInputException Changed() =>
        new("The recording gave other samples after it was rewound. Receive it once it is complete.");

    public void Add(Burst burst)
    {
        IsComplete &= kept.Count < MaxKeptSize / (burst.Symbols.Antennas + burst.Symbols.Frame.FftSize);
        if (IsComplete)
            kept.Enqueue((burst with { Symbols = burst.Symbols.In(rewound) }, Ends(burst)));
        else
            kept.Clear();
    }

    /// <summary>Each burst can be read until the next is asked for.</summary>
    public IEnumerable<Burst> Replay()
    {
        while (kept.TryDequeue(out (Burst Burst, Complex[] Ends) next))
        {
            BurstSymbols symbols = next.Burst.Symbols;
            rewound.Release(symbols.Preamble.FirstPath - PreambleFinder.LookBack(symbols.Frame));
            yield return Ends(next.Burst).SequenceEqual(next.Ends) ? next.Burst : throw Changed();
        }
    }

    /// <summary>A sample of each antenna from the first symbol and from the last, by which a burst is recognised.</summary>
    private static Complex[] Ends(Burst burst)
    {
        BurstSymbols symbols = burst.Symbols;
        int[] slots = [0, symbols.TrainingSlots + burst.PayloadSymbols - 1];
        return [.. slots.SelectMany(slot => symbols.Samples(symbols.BodyStart(slot), length: 1, isWhitened: false))];
    }
}
