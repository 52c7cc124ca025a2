using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Fit;

/// <summary>
/// The tests of the residual from slot to slot: whether the symbols lie on their points, and the channel holds still.
/// </summary>
internal sealed class SymbolSymptoms
{
    // No block counts for more than this many times the harmless error, so that a quarter of the blocks must show it.
    private const double MostHarm = 4;

    // How far above the noise the errors must certainly lie. Pilots and single slots lack the slack that decisions give.
    private const double DataMargin = 1.2;
    private const double SlotMargin = 1.5;

    // With no antenna to spare, the noise is known only from the data's errors, which decisions make too small.
    private const double BlindMargin = 4;

    private readonly Errors[] bySlot;
    private readonly Tally[] besideBySlot;
    private readonly int users;
    private Errors data, pilots;
    private Tally beside, smoothHarm, smoothLevel;
    private double smoothSum, smoothSquares;

    public SymbolSymptoms(Trial trial, Residual residual, List<SplitResidual> parts)
    {
        (users, bySlot, besideBySlot) = (trial.Blocks.Users, new Errors[trial.Blocks.Slots], new Tally[trial.Blocks.Slots]);
        double harmless = Harm.HarmlessVariance(trial.Constellation) / trial.Constellation.Geometry.MeanEnergy;
        foreach (SplitResidual part in parts)
        {
            AddErrors(trial.Blocks, residual, part, harmless * part.Signal / (bySlot.Length * part.Rank));
            AddSmoothness(trial.Blocks, residual.Sequences(part.Block), part, harmless * part.Signal);
        }
    }

    /// <summary>The energy of the errors along the channels over that of the noise, or 1 where no antenna is to spare.</summary>
    public double AlongRatio => beside.Freedom > 0
        ? (data.Size.Energy + pilots.Size.Energy) / (data.Size.Freedom + pilots.Size.Freedom) / beside.Mean
        : 1;

    public bool DataMisses => data.Exceed(beside, DataMargin);

    public bool PilotsMiss =>
        beside.Freedom > 0 ? pilots.Exceed(beside, SlotMargin) : users == 1 && pilots.Exceed(data.Size, BlindMargin);

    /// <summary>
    /// Whether the symbols are so far from their points that many decisions are in doubt, if only through noise.
    /// </summary>
    public bool IsBlurred => data.Harm.Mean > 0.75 * MostHarm;

    /// <summary>Whether the channel's error is alike in neighbouring slots.</summary>
    public bool IsSmooth =>
        smoothSum > Significance.ToWarn.Deviate * Math.Sqrt(smoothSquares) && smoothHarm.Mean > 1 && smoothLevel.Mean > 1;

    /// <summary>The first slot whose symbols or noise stand out, or -1.</summary>
    public int OddSlot()
    {
        for (int slot = 0; slot < bySlot.Length; slot++)
        {
            if (bySlot[slot].Exceed(beside, SlotMargin) || besideBySlot[slot].Exceeds(beside, NoiseSymptoms.UnequalMargin))
                return slot;
        }

        return -1;
    }

    private void AddErrors(BlockSet blocks, Residual residual, SplitResidual part, double harmless)
    {
        for (int slot = 0; slot < bySlot.Length; slot++)
        {
            double share = residual.FreeShare(part.Block, slot), freedom = part.Rank * share;
            double spare = blocks.Antennas * share - freedom;
            double size = (part.AlongEnergy[slot] + part.Floor * freedom) / part.Level;
            double noise = (part.BesideEnergy[slot] + part.Floor * spare) / part.Level;
            double harm = Math.Min(part.AlongEnergy[slot] / harmless, MostHarm * freedom);
            bySlot[slot].Add(size, harm, freedom);
            if (blocks.Pilots.IsData(part.Block, slot))
                data.Add(size, Math.Min(part.AlongTotal / (part.Rank * part.FreeSlots) / harmless, MostHarm) * freedom, freedom);
            else
                pilots.Add(size, harm, freedom);
            besideBySlot[slot].Add(noise, spare);
            beside.Add(noise, spare);
        }
    }

    private void AddSmoothness(BlockSet blocks, ReadOnlySpan<Complex> sequences, SplitResidual part, double harmless)
    {
        double energy = 0;
        for (int slot = 0; slot + 1 < blocks.Slots; slot++)
        {
            // Taking out the sequences leaves white noise with minus this correlation, and a drifting channel with plus.
            Complex pattern = 0;
            for (int at = slot; at < sequences.Length; at += blocks.Slots)
                pattern += sequences[at].Conjugate() * sequences[at + 1];
            double term =
                pattern.Dot(part.Neighbours[slot] / part.Level + blocks.Antennas * (1 - part.Floor / part.Level) * pattern);
            (smoothSum, smoothSquares, energy) =
                (smoothSum + term, smoothSquares + term * term, energy + term * blocks.Slots / users);
        }

        smoothHarm.Add(Math.Clamp(energy * part.Level / harmless, -MostHarm, MostHarm), 1);
        smoothLevel.Add(energy, (0.3 * part.Rank + 0.01 * blocks.Antennas) * part.FreeSlots);
    }

    /// <summary>Errors along the channels, measured against the noise and against the distance between points.</summary>
    private struct Errors
    {
        public Tally Size, Harm;

        public void Add(double size, double harm, double freedom)
        {
            Size.Add(size, freedom);
            Harm.Add(harm, freedom);
        }

        public readonly bool Exceed(Tally noise, double margin) => Harm.Mean > 1 && Size.Exceeds(noise, margin);
    }
}
