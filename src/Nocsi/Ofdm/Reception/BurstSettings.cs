using System.Numerics;
using static Nocsi.Mention;

namespace Nocsi.Ofdm;

/// <summary>All that the user says about a recording.</summary>
internal sealed record BurstSettings(OfdmFrame Frame, Constellation Constellation, OfdmOptions Options)
{
    public int Users => Options.Users;

    public int TrainingSlots => Users * Frame.TrainingSymbols;

    public bool IsJoint => Options.Detector.Kind == DetectorKind.Joint;

    /// <summary>Pilots that mark the training slots of a block, for the shape of a result.</summary>
    public Pilots Layout(int slots) => Pilots.Shared(
        [.. Enumerable.Range(0, Users * slots).Select(at => at % slots < TrainingSlots ? Complex.One : Complex.Zero)], Users);

    public void Check()
    {
        Options.Detector.Check();
        if (Options.Detector.Noise is not null)
            throw new InvalidInputException("A burst's noise is learned across the band. Leave out the noise model.");
        if (Options.Detector.Mirror)
            throw new InvalidInputException("Bursts are found before the detector runs. Set OfdmOptions.Mirror instead.");
        if (Options.Detector is { Kind: DetectorKind.MlFading or DetectorKind.Dpsk } or { Differential: true })
        {
            throw new InvalidInputException(
                $"ml-fading, dpsk and {Named("differential")} take plain blocks of PSK, not OFDM bursts. " +
                $"For a channel that moves, give {Set("detector", "joint")}.");
        }

        Limits.CheckUsers(Users);
        if (Options.PayloadSymbols < 1)
            throw new InvalidInputException($"The number of payload symbols is {Options.PayloadSymbols}. Give at least 1.");
        if (Options.BlockLength <= TrainingSlots)
            throw new InvalidInputException($"{Named("block_length")} counts the {TrainingSlots} training slots too. Give more.");
        Limits.CheckSlots(Options.BlockLength ?? 1);
    }
}
