using System.Numerics;

namespace Nocsi.Fit;

/// <summary>Another constellation, the mirror image, another order of the axes, and a phase that turns.</summary>
internal static class ShapeSuspects
{
    // A phase that turns further than this many radians over a block is left to the test of neighbouring slots.
    private const double MostTurn = 8;
    private const int MostSlopesEachWay = 64;

    private static readonly string[] AxisNames = ["block", "antenna", "slot"];

    public static IEnumerable<Suspect> Constellations(Trial given, IEnumerable<Constellation> candidates)
    {
        foreach (Constellation other in candidates.Where(other => other != given.Constellation))
        {
            // Pilots that were left to their default are the corner point, and change with the constellation.
            Complex factor = other.Corner / given.Constellation.Corner;
            bool mayBeDefault = factor != 1 && given.Blocks.Pilots.ForBlock(0).Contains(given.Constellation.Corner);
            BlockSet[] choices = mayBeDefault ? [given.Blocks.WithPilotsTimes(factor), given.Blocks] : [given.Blocks];
            foreach (BlockSet blocks in choices)
            {
                yield return new Suspect(
                    given,
                    new Trial(blocks, other, given.Cancellation),
                    BlockWarnings.Constellation(given.Constellation, other));
            }
        }
    }

    public static Suspect Mirror(Trial given, bool isMirrored) => new(
        given,
        given.On(given.Blocks with { Samples = Array.ConvertAll(given.Blocks.Samples, Complex.Conjugate) }),
        BlockWarnings.Mirrored(isMirrored));

    /// <summary>The samples with their axes in another order, or null where that makes no blocks.</summary>
    /// <param name="given">The trial as the axes were given.</param>
    /// <param name="order">The given axes that are in truth those of the blocks, the antennas and the slots.</param>
    public static Suspect? Axes(Trial given, params int[] order)
    {
        BlockSet blocks = given.Blocks;
        (int[] lengths, int[] strides) = ([blocks.Count, blocks.Antennas, blocks.Slots], [blocks.BlockLength, blocks.Slots, 1]);
        (int antennas, int slots) = (lengths[order[1]], lengths[order[2]]);

        // A pilot keeps its distance from the nearer end of the block.
        int Place(int slot) => 2 * slot < blocks.Slots - 1 ? slot : slot + slots - blocks.Slots;
        int[] places = [.. Enumerable.Range(0, blocks.Slots).Where(slot => !blocks.Pilots.IsData(0, slot))];
        if (slots > Limits.Slots || slots <= places.Length || places.Any(slot => Place(slot) < 0 || Place(slot) >= slots)
            || places.DistinctBy(Place).Count() < places.Length)
        {
            return null;
        }

        var pilots = new Complex[blocks.Users * slots];
        foreach (int slot in places)
        {
            for (int user = 0; user < blocks.Users; user++)
                pilots[user * slots + Place(slot)] = blocks.Pilots.ForBlock(0)[user * blocks.Slots + slot];
        }

        var samples = new Complex[blocks.Samples.Length];
        for (int row = 0; row < samples.Length / slots; row++)
        {
            int start = row / antennas * strides[order[0]] + row % antennas * strides[order[1]];
            for (int slot = 0; slot < slots; slot++)
                samples[row * slots + slot] = blocks.Samples[start + slot * strides[order[2]]];
        }

        string names = string.Join(',', Enumerable.Range(0, 3).Select(axis => AxisNames[Array.IndexOf(order, axis)]));
        return new Suspect(
            given, given.On(new BlockSet(samples, antennas, Pilots.Shared(pilots, blocks.Users))), BlockWarnings.Axes(names));
    }

    /// <summary>Each block turned back by the slope of phase that suits it best.</summary>
    public static Suspect Drift(Trial given)
    {
        // Half a step moves the outermost point, at the end of a block, by an eighth of the distance between points.
        ConstellationGeometry shape = given.Constellation.Geometry;
        double step = 0.5 * Math.Sqrt(shape.MinDistanceSquared / shape.MaxEnergy);
        int eachWay = (int)Math.Min(MostTurn / step, MostSlopesEachWay);
        BlockSet best = given.Blocks with { Samples = [.. given.Blocks.Samples] };
        BlockSet turned = given.Blocks with { Samples = new Complex[best.Samples.Length] };
        double[] objectives = [.. given.Result.Objective];
        for (int slope = -eachWay; slope <= eachWay; slope++)
        {
            Turn(given.Blocks.Samples, slope * step, turned);
            DetectionResult result = given.On(turned).Result;
            for (int block = 0; block < best.Count; block++)
            {
                if (result.Objective[block] <= objectives[block])
                    continue;
                objectives[block] = result.Objective[block];
                turned[block].CopyTo(best[block]);
            }
        }

        return new Suspect(given, given.On(best, best.Count * Math.Log(2 * eachWay + 1)), BlockWarnings.Drift());
    }

    private static void Turn(Complex[] samples, double radiansPerBlock, BlockSet turned)
    {
        for (int slot = 0; slot < turned.Slots; slot++)
        {
            Complex turn = Complex.FromPolarCoordinates(1, radiansPerBlock * slot / turned.Slots);
            for (int at = slot; at < samples.Length; at += turned.Slots)
                turned.Samples[at] = samples[at] * turn;
        }
    }
}
