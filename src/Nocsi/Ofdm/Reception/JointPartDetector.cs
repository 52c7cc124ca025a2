using System.Diagnostics;
using System.Numerics;
using Nocsi.Grids;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// Detects a whole burst with <c>joint</c> when its first part is asked for, and cuts the parts from that. As for plain blocks, a
/// block's channel is that of its last slot, and its objective is the energy that the symbols and the channel explain.
/// </summary>
internal sealed class JointPartDetector(BurstSettings settings, OfdmReport report, CancellationToken cancellation) : IPartDetector
{
    // The model of damage must save this share of the symbols, by the LLRs.
    private const double TellingErrorRate = 0.001;

    private readonly DetectionResult found = new();
    private readonly ZeroForcing combiner = new(settings.Users);
    private GridDetector? detector;
    private GridResult? reused;
    private JointBurst? burst;
    private bool isDoubted;

    public DetectedPart Detect(BurstPart part)
    {
        if (burst is null || part.FirstSymbol == 0)
            burst = DetectBurst(part.Grid);
        (int training, int first) = (settings.TrainingSlots, settings.TrainingSlots + part.FirstSymbol);
        int[] slots =
            [.. Enumerable.Range(0, training), .. Enumerable.Range(first + part.HeaderSlots, part.Symbols - part.HeaderSlots)];
        found.Reshape(
            settings.Frame.DataBins.Length, part.Grid.Antennas, settings.Layout(slots.Length),
            settings.Constellation.BitsPerSymbol, settings.Options.Detector.Soft, layered: false);

        var combined = new Complex[found.Symbols.Length];
        var header = new HeaderSymbol[found.Blocks * found.Users * part.HeaderSlots];
        for (int block = 0; block < found.Blocks; block++)
        {
            for (int at = 0; at < part.HeaderSlots; at++)
            {
                foreach ((int user, Complex value) in Combine(part.Grid, block, first + at).Symbols.Index())
                {
                    header[(block * found.Users + user) * part.HeaderSlots + at] =
                        new HeaderSymbol(value, burst.Noise[first + at] * combiner.NoiseGain(user));
                }
            }

            Fill(part.Grid, block, slots, combined.AsSpan(block * found.Users * slots.Length));
        }

        double scatter = report.Quality.AddDistances(combined, found);
        if (isDoubted && Harm.IsHarmful(scatter, settings.Constellation))
        {
            report.Findings.Add(part.Grid, BurstWarnings.Misfit());
            isDoubted = false;
        }

        return new DetectedPart(found, combined, header);
    }

    private JointBurst DetectBurst(BurstGrid grid)
    {
        // Wrong points look like damage.
        (JointBurst joint, bool misfits) = Run(grid, repairs: grid.Warning?.Code != FitWarning.Constellation);
        bool isDisturbed = joint.IsDisturbed;

        // A radio's own distortion looks like interference too, and to allow for that costs the channel some accuracy.
        // But where symbols are lost, only the LLRs with the damage in the model say so.
        bool hasLostSymbols = joint.SymbolsSetAside.Count > 0 && Harm.IsHarmful(joint.ErrorRate(), undisturbed: 0);
        if (isDisturbed && !hasLostSymbols)
        {
            (JointBurst plain, bool plainMisfits) = Run(grid, repairs: false);
            if (!plainMisfits && plain.ErrorRate() < joint.ErrorRate() + TellingErrorRate)
                joint = plain;
        }

        FitWarning? interference =
            grid.Warning is null ? new JointInterference(grid, joint, settings.Constellation).Check(isDisturbed) : null;
        if (interference is not null)
            report.Findings.Add(grid, interference);
        isDoubted = (grid.Warning ?? interference) is null && misfits;
        return joint;
    }

    private (JointBurst Burst, bool Misfits) Run(BurstGrid grid, bool repairs)
    {
        var options = new GridOptions
        {
            Threads = 1,
            Known = new GridKnowledge { NoiseVariance = settings.Options.Detector.NoiseVariance },
        };
        var joint = new JointBurst(settings, grid);
        var check = new GridCheck();
        long start = Stopwatch.GetTimestamp();
        joint.Detect((pilots, samples) =>
        {
            detector = detector?.WithPilots(pilots) ?? new GridDetector([settings.Constellation], pilots, options);
            detector.Repairs = repairs;
            reused = detector.Detect(samples, grid.Antennas, priors: default, reused, cancellation);
            check.Add(reused);
            return reused;
        });
        report.DetectTime += Stopwatch.GetElapsedTime(start);

        // What was set aside is allowed for, and is no sign of a misfit.
        return (joint, check.Warnings.Any(warning => warning.Code != FitWarning.Damage));
    }

    /// <summary>One element's samples, its channel <c>[user, antenna]</c>, and each user's symbol before any decision.</summary>
    private (Complex[] Samples, Complex[] Channel, Complex[] Symbols) Combine(BurstGrid grid, int block, int slot)
    {
        var samples = new Complex[grid.Antennas];
        for (int antenna = 0; antenna < samples.Length; antenna++)
            samples[antenna] = grid.Subcarriers[block].Samples[antenna * grid.Slots + slot];
        Complex[] channel = [.. burst!.ChannelAt(block, slot)];
        var symbols = new Complex[found.Users];
        combiner.Combine(samples, channel, symbols);
        return (samples, channel, symbols);
    }

    private void Fill(BurstGrid grid, int block, int[] slots, Span<Complex> combined)
    {
        (double energy, double unexplained, int bits) = (0, 0, found.BitsPerSymbol);
        foreach ((int at, int slot) in slots.Index())
        {
            (Complex[] rest, Complex[] channel, Complex[] symbols) = Combine(grid, block, slot);
            energy += ComplexRows.Energy(rest);
            for (int user = 0; user < found.Users; user++)
            {
                (int from, int to) = ((block * found.Users + user) * grid.Slots + slot, user * slots.Length + at);
                (found.SymbolRows[block][to], found.IndexRows[block][to]) = (burst!.Symbols[from], burst.Indices[from]);
                combined[to] = symbols[user];
                ComplexRows.AddScaled(rest, -burst.Symbols[from], channel.AsSpan(user * grid.Antennas));
                int firstBit = (user * found.DataSlots + at - settings.TrainingSlots) * bits;
                for (int bit = 0; bit < bits && at >= settings.TrainingSlots; bit++)
                {
                    found.BitRows[block][firstBit + bit] = (sbyte)((burst.Indices[from] >> (bits - 1 - bit)) & 1);
                    if (!found.Llr.IsEmpty)
                        found.LlrRows[block][firstBit + bit] = burst.Llr[from * bits + bit];
                }
            }

            unexplained += ComplexRows.Energy(rest);
            channel.CopyTo(found.ChannelRows[block]);
        }

        int sentSlots = settings.TrainingSlots + found.Users * found.DataSlots;
        found.ObjectiveRows.Set(block, Math.Max(energy - unexplained, 0));
        found.UpperBoundRows.Set(block, energy);
        found.NoiseVarianceRows.Set(block, slots.Average(slot => burst!.Noise[slot]));
        report.Quality.AddPowers(
            found.Objective[block] / grid.Antennas / sentSlots, found.NoiseVariance[block]);
        found.ProvenRows.Set(block, false);
        found.NodeRows.Set(block, 0);
    }
}
