using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Fit;

/// <summary>Pilots that were sent with another size or phase, or in other slots.</summary>
internal static class PilotSuspects
{
    // From steps of this many radians, least squares finds the rest of the turn even for 256-QAM.
    private const double TurnStep = Math.PI / 16;
    private const int Refinements = 3;

    // Beyond this factor from the constellation's scale, a pilot is absent and not small.
    private const double MostScale = 1e6;

    public static Suspect OtherValue(Trial given)
    {
        double sector = Math.Tau / given.Constellation.Geometry.Turns.Length, scale = Scale(given);
        int steps = (int)Math.Ceiling(sector / TurnStep);
        Complex factor = Enumerable.Range(0, steps)
            .Select(step => Usable(given, Complex.FromPolarCoordinates(scale, sector * (step + 1 - steps / 2) / steps)))
            .MinBy(guess => given.On(given.Blocks.WithPilotsTimes(guess)).NoiseVariance);
        for (int round = 0; round < Refinements; round++)
            factor = Usable(given, factor * Correction(given.On(given.Blocks.WithPilotsTimes(factor))));

        Trial trial = given.On(given.Blocks.WithPilotsTimes(factor), extraCost: Math.Log(given.Blocks.Samples.Length));
        Complex first = given.Blocks.Pilots.ForBlock(0).ToArray().First(pilot => pilot != Complex.Zero);
        return new Suspect(given, trial, BlockWarnings.PilotValue(first, first * factor, given.Constellation));
    }

    /// <summary>The pattern moved by one slot, to either end, or so that it starts in the strongest slot.</summary>
    public static IEnumerable<Suspect> OtherSlots(Trial given)
    {
        (BlockSet blocks, int slots) = (given.Blocks, given.Blocks.Slots);
        int[] places = [.. Enumerable.Range(0, slots).Where(slot => !blocks.Pilots.IsData(0, slot))];
        double[] energies = SlotEnergies(blocks);
        int[] shifts = [-1, 1, -places[0], slots - 1 - places[^1], Array.IndexOf(energies, energies.Max()) - places[0]];
        foreach (int shift in shifts.Select(shift => (shift + slots) % slots).Distinct().Where(shift => shift != 0))
        {
            int[] moved = [.. places.Select(slot => (slot + shift) % slots).Order()];
            yield return new Suspect(
                given,
                given.On(blocks.WithPilots(slots, row => [.. row[^shift..], .. row[..^shift]])),
                BlockWarnings.PilotSlots(places, moved));
        }
    }

    private static Complex Usable(Trial given, Complex factor)
    {
        double size = (factor * given.Blocks.Pilots.ForBlock(0).ToArray().MaxBy(pilot => pilot.Magnitude)).Magnitude;
        return size / given.Constellation.Corner.Magnitude is > 1 / MostScale and < MostScale ? factor : 1;
    }

    /// <summary>The size of the pilots that arrive over that of the pilots given, from energies alone.</summary>
    private static double Scale(Trial given)
    {
        BlockSet blocks = given.Blocks;
        (Tally data, Tally pilots) = (default, default);
        double noise = blocks.Antennas > blocks.Users
            ? given.NoiseVariance * blocks.Antennas
                / (1 + (given.Symptoms.Symbols.AlongRatio - 1) * blocks.Users / blocks.Antennas)
            : 0;
        foreach ((int slot, double energy) in SlotEnergies(blocks).Index())
        {
            double known = Enumerable.Range(0, blocks.Users)
                .Sum(user => blocks.Pilots.ForBlock(0)[user * blocks.Slots + slot].Energy());
            if (known > 0)
                pilots.Add(energy - noise, known);
            else
                data.Add(energy - noise, blocks.Users * given.Constellation.Geometry.MeanEnergy);
        }

        return Math.Sqrt(pilots.Mean / data.Mean);
    }

    /// <summary>The factor for the pilots that fits the decisions best.</summary>
    private static Complex Correction(Trial trial)
    {
        (BlockSet blocks, Complex match, double energy) = (trial.Blocks, 0, 0);
        var residual = new Residual(blocks, trial.Result.Symbols);
        for (int column = 0; column < blocks.Count * blocks.Slots; column++)
        {
            (int block, int slot) = Math.DivRem(column, blocks.Slots);
            double share = blocks.Pilots.IsData(block, slot) ? 0 : residual.FreeShare(block, slot);
            for (int at = slot; at < blocks.BlockLength && share > 0; at += blocks.Slots)
            {
                Complex fitted = blocks[block][at] - residual[block][at];
                (match, energy) = (match + fitted.Conjugate() * residual[block][at], energy + share * fitted.Energy());
            }
        }

        return energy > 0 ? 1 + match / energy : 1;
    }

    private static double[] SlotEnergies(BlockSet blocks)
    {
        var energies = new double[blocks.Slots];
        for (int at = 0; at < blocks.Samples.Length; at++)
            energies[at % energies.Length] += blocks.Samples[at].Energy() / blocks.Count;
        return energies;
    }
}
