using System.Numerics;
using static Nocsi.Mention;

namespace Nocsi.Fading;

/// <summary>Refuses the links for which the likelihood on a fading channel is no quadratic form.</summary>
internal static class FadingRules
{
    public static bool Suit(Constellation constellation, Pilots pilots) => Unmet(constellation, pilots) is null;

    public static void Check(DetectorKind kind, Constellation constellation, Pilots pilots, DetectorOptions options)
    {
        if (kind != DetectorKind.MlFading)
        {
            string? idle = options.ChannelCovariance is not null ? "channel_covariance"
                : options.ChannelPerSlot ? "channel_per_slot"
                : null;
            if (idle is null)
                return;
            throw new InvalidInputException(
                $"{Named(idle)} has no effect on the detector {DetectorInfo.Of(kind)}. " +
                $"Leave it out, or give {Set("detector", "ml-fading")}.");
        }

        if (Unmet(constellation, pilots) is { } need)
        {
            throw new InvalidInputException(
                $"The detector ml-fading {need}. Use {Set("detector", "joint")}, which also follows a channel that moves.");
        }

        if (options.ChannelCovariance is { } covariance && covariance.Slots != pilots.Slots)
        {
            throw new InvalidInputException(
                $"The channel covariance is for {covariance.Slots} slots, but a block has {pilots.Slots}. " +
                $"Give one of [slot, slot], or leave out {Unset("channel_covariance")} to learn it.");
        }

        if (options.NoiseVariance == 0)
        {
            throw new InvalidInputException(
                $"The detector ml-fading needs a noise variance above 0. Give one, or leave out {Unset("noise_variance")} " +
                $"to learn it.");
        }
    }

    private static Advice? Unmet(Constellation constellation, Pilots pilots)
    {
        if (pilots.Users > 1)
            return $"serves one user, not {pilots.Users}";
        if (Ring.Of(constellation) is not { } ring)
            return $"needs points of one size, and those of {constellation} differ";
        for (int block = 0; block < (pilots.Blocks ?? 1); block++)
        {
            foreach (Complex pilot in pilots.ForBlock(block))
            {
                if (pilot != Complex.Zero && !ring.HasSizeOf(pilot))
                    return $"needs pilots of the points' size, {Math.Sqrt(ring.Energy):G4}, not {pilot.Magnitude:G4}";
            }
        }

        return null;
    }
}
