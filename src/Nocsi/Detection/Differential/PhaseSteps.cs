using System.Numerics;

namespace Nocsi;

/// <summary>
/// Differential PSK. A data slot before the first pilot carries the step of phase from itself to the next slot, and any other
/// the step to itself from the slot before. A step has the label of the point that it takes point 0 to.
/// </summary>
public sealed class PhaseSteps
{
    private readonly Constellation constellation;

    /// <summary>For the steps between these points.</summary>
    /// <exception cref="InvalidInputException">The points are not evenly spaced on a circle.</exception>
    public PhaseSteps(Constellation constellation)
    {
        ArgumentNullException.ThrowIfNull(constellation);
        this.constellation = constellation;
        Ring = Ring.Of(constellation) is { IsPsk: true } ring ? ring : throw new InvalidInputException(
            $"Phase steps need PSK, and the points of {constellation} are not evenly spaced on a circle. " +
            $"Use bpsk, qpsk or 8psk, or else the detector ml or joint without {Mention.Named("differential")}.");
    }

    internal Ring Ring { get; }

    /// <summary>Writes the label of each data slot's step, and -1 at the pilots.</summary>
    /// <param name="pilots">One user's, by slot.</param>
    /// <param name="indices">That user's point in each slot, and -1 at the pilots.</param>
    /// <param name="labels">By slot.</param>
    public void Label(ReadOnlySpan<Complex> pilots, ReadOnlySpan<int> indices, Span<int> labels)
    {
        int firstPilot = indices.IndexOf(-1);
        if (firstPilot < 0 || pilots.Length != indices.Length)
            throw new InvalidInputException("Phase steps need the pilots of every slot, and an index of -1 at each pilot.");
        for (int slot = 0; slot < indices.Length; slot++)
        {
            int end = EndOf(slot, firstPilot);
            labels[slot] = indices[slot] < 0
                ? -1
                : Ring.IndexAt(PositionAt(pilots, indices, end) - PositionAt(pilots, indices, end - 1));
        }
    }

    /// <summary>A data slot's step leads to this slot, from the one before it.</summary>
    internal static int EndOf(int slot, int firstPilot) => slot < firstPilot ? slot + 1 : slot;

    internal int PositionAt(ReadOnlySpan<Complex> pilots, ReadOnlySpan<int> indices, int slot) =>
        Ring.PositionOf(indices[slot] >= 0 ? indices[slot] : constellation.Nearest(pilots[slot]));

    /// <summary>Refuses pilots that are not points, since a step from one would have no label.</summary>
    internal void Check(Pilots pilots)
    {
        for (int block = 0; block < (pilots.Blocks ?? 1); block++)
        {
            ReadOnlySpan<Complex> known = pilots.ForBlock(block);
            for (int at = 0; at < known.Length; at++)
            {
                if (!pilots.IsData(block, at % pilots.Slots)
                    && !Ring.AreSame(known[at], constellation.Points[constellation.Nearest(known[at])]))
                {
                    throw new InvalidInputException(
                        $"The pilot in slot {at % pilots.Slots} is no point of {constellation}, so a step from it has no " +
                        $"label. Give {Mention.Named("pilots")} that are points, or use ml or ml-fading without " +
                        $"{Mention.Named("differential")}.");
                }
            }
        }
    }

    /// <summary>
    /// Writes the masses, by index, of the points whose position is that of one in <paramref name="first"/> plus
    /// <paramref name="sign"/> times that of one in <paramref name="second"/>. They add up to 1.
    /// </summary>
    internal void Convolve(ReadOnlySpan<double> first, int sign, ReadOnlySpan<double> second, Span<double> result)
    {
        result.Clear();
        double total = 0;
        for (int left = 0; left < Ring.Count; left++)
        {
            for (int right = 0; right < Ring.Count && first[left] > 0; right++)
            {
                result[Ring.IndexAt(Ring.PositionOf(left) + sign * Ring.PositionOf(right))] += first[left] * second[right];
                total += first[left] * second[right];
            }
        }

        foreach (ref double mass in result)
            mass /= total;
    }

    /// <summary>Writes the masses of a point that is known.</summary>
    internal void SetCertain(Complex pilot, Span<double> masses)
    {
        masses.Clear();
        masses[constellation.Nearest(pilot)] = 1;
    }
}
