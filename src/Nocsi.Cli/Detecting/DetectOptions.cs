using System.CommandLine;
using Nocsi.IO;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>The options of <c>nocsi detect</c>.</summary>
internal sealed class DetectOptions
{
    public InputOptions Input { get; } = new();

    public SharedOptions Shared { get; } = new();

    public Option<DetectorKind?> Detector { get; } = TypedOption.Parsed<DetectorKind?>(
        "--detector", "NAME", $"{string.Join(", ", DetectorInfo.All)}. Default: ml, or ml-iterative for several users.",
        name => DetectorInfo.Parse(name).Kind);

    public Option<string?> Pilots { get; } = TypedOption.Text(
        "--pilots", "FILE", "The pilots [slot] or [block, slot], with zero in data slots. Default: the input's array 'pilots'.");

    public Option<PilotPattern?> PilotSlots { get; } = TypedOption.Parsed(
        "--pilot-slots", "first|last|0,7", "The slots, from 0, that hold the corner point as a pilot. Default: last.",
        PilotPattern.Parse);

    public Option<string?> Sent { get; } = TypedOption.Text(
        "--sent", "FILE", "The symbols sent [block, slot], for error rates. Default: the input's array 'sent'.");

    public Option<string?> Variable { get; } = TypedOption.Text(
        "--variable", "NAME", "The array that holds the samples, such as rx.iq. Default: 'received', or the only one.");

    public Option<AxisOrder?> Axes { get; } = TypedOption.Parsed(
        "--axes", "ORDER", "The input's axis order. Default: block,antenna,slot, and antenna,slot,block for MATLAB.",
        AxisOrder.Parse);

    public Option<int?> BlockLength { get; } = TypedOption.Int(
        "--block-length", "T", "The slots in a block of a sample stream. With --frame, splits longer bursts.",
        most: Limits.Slots);

    public Option<string?> Frame { get; } = TypedOption.Text(
        "--frame", "renew|802.11a|FILE.toml", "The input is time-domain OFDM, with bursts of this layout.");

    public Option<int?> OfdmSymbols { get; } = TypedOption.Int(
        "--ofdm-symbols", "K", "The payload symbols in a burst. Default: found from the recording.");

    public Option<bool> Grid { get; } = TypedOption.Flag(
        "--grid", "The input is [block, antenna, symbol, subcarrier], its channel varies, and the detector is joint.");

    public Option<string?> Empty { get; } = TypedOption.Text(
        "--empty", "FILE", "With --grid: true [symbol, subcarrier] where nothing is sent. Default: the input's array 'empty'.");

    public Option<double?> NoiseVariance { get; } = TypedOption.Number(
        "--noise-variance", "V", "The noise variance per sample, for mmse, ml-fading and --soft. Default: estimated.");

    public Option<string?> ChannelCovariance { get; } = TypedOption.Text(
        "--channel-covariance", "FILE", "For ml-fading: the mean of h[t] conj(h[u]), as [slot, slot]. Default: learned.");

    public Option<bool> ChannelPerSlot { get; } =
        TypedOption.Flag("--channel-per-slot", "For ml-fading: also write channel_per_slot, the channel at every slot.");

    public Option<bool> Differential { get; } =
        TypedOption.Flag("--differential", "For PSK: bits, LLRs and error rates are those of the phase steps from slot to slot.");

    public Option<NoiseChoice?> Noise { get; } = TypedOption.Parsed(
        "--noise", "white|estimate|FILE",
        "Learn unequal noise, fixed interferers and DC, or read the covariance. Default: white, and with --frame estimate.",
        NoiseChoice.Parse);

    public Option<bool> Mirror { get; } = TypedOption.Flag("--mirror", "Conjugate the samples, which undoes exchanged I and Q.");

    public Option<bool> Strict { get; } = TypedOption.Flag("--strict", "Exit with 4 if the samples do not fit the model.");

    public Option<bool> Soft { get; } = TypedOption.Flag("--soft", "Also write llr, the log-likelihood ratio of each bit.");

    public Option<SphereRestart?> Restart { get; } = TypedOption.Parsed<SphereRestart?>(
        "--restart", "double|infinite", "The radius with which sphere starts again when it finds nothing. Default: double.",
        rule => Names.Fold(rule) switch
        {
            "double" or "doubleradius" => SphereRestart.DoubleRadius,
            "infinite" or "infinity" or "infiniteradius" => SphereRestart.InfiniteRadius,
            _ => throw new InvalidInputException($"Unknown restart rule '{rule}'. Use double or infinite."),
        });

    public Option<bool> RequireProof { get; } = TypedOption.Flag("--require-proof", "Exit with 3 if a block is unproven.");

    public Option<string?> Out { get; } =
        TypedOption.Text("--out", "FILE", "The result: .npz, .mat or .csv. Default: only a summary.");

    public Option<string?> Plot { get; } = TypedOption.Text(
        "--plot", "FILE", "Draw the combined constellation and the channel: .pdf, .png or .svg.");

    public Option<bool> Json { get; } = TypedOption.Flag("--json", "Print the summary as one JSON object.");

    /// <summary>In the order of the help.</summary>
    public Option[] All =>
    [
        Shared.Modulation, Shared.ConstellationFile, Out, Pilots, PilotSlots, Shared.Users, Sent,
        Variable, Axes, Input.Antennas, BlockLength, Input.Format, Input.Offset, Input.HeaderBytes, Mirror, Frame, OfdmSymbols,
        Grid, Empty, Detector, Soft, Noise, NoiseVariance, Shared.MaxWork, RequireProof, Strict, Restart, Shared.Threads,
        ChannelCovariance, ChannelPerSlot, Differential, Plot, Json,
    ];

    public DetectorOptions ForDetector(ParseResult parsed) => new()
    {
        Kind = parsed.GetValue(Detector),
        Threads = Shared.ThreadCount(parsed),
        MaxWork = parsed.GetValue(Shared.MaxWork) ?? DetectorOptions.DefaultMaxWork,
        NoiseVariance = parsed.GetValue(NoiseVariance),
        Soft = parsed.GetValue(Soft),
        Mirror = parsed.GetValue(Mirror),
        Differential = parsed.GetValue(Differential),

        // A plot combines the antennas with each slot's own channel.
        ChannelPerSlot = parsed.GetValue(ChannelPerSlot)
            || (parsed.GetValue(Detector) == DetectorKind.MlFading && parsed.GetValue(Plot) is not null),
        Restart = parsed.GetValue(Restart) ?? default,
    };

    /// <summary>
    /// Refuses options that contradict each other or would have no effect, and outputs that would replace an input.
    /// </summary>
    public void Check(ParseResult parsed)
    {
        bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };

        if (new Option[] { Pilots, PilotSlots, Frame }.Where(Has).ToArray() is [var first, var second, ..])
            throw new InvalidInputException($"{first.Name} and {second.Name} both give the pilots. Leave one out.");
        if (Has(Empty) && !Has(Grid))
            throw new InvalidInputException("--empty is for grids. Add --grid, or leave it out.");
        if (Has(OfdmSymbols) && !Has(Frame))
            throw new InvalidInputException("--ofdm-symbols is for OFDM recordings. Add --frame, or leave it out.");
        if (Has(Frame) && parsed.GetValue(Noise)?.Path is not null)
        {
            throw new InvalidInputException(
                "With --frame each subcarrier has its own noise, which no file can give. Use --noise estimate or white.");
        }

        if (Has(Restart) && parsed.GetValue(Detector) != DetectorKind.Sphere)
            throw new InvalidInputException("--restart is a rule of the sphere decoder. Add --detector sphere, or leave it out.");
        if (new Option[] { ChannelCovariance, ChannelPerSlot }.FirstOrDefault(Has) is { } fading
            && parsed.GetValue(Detector) != DetectorKind.MlFading)
        {
            throw new InvalidInputException($"{fading.Name} is for ml-fading. Add --detector ml-fading, or leave it out.");
        }

        if (Has(Differential) && Has(Grid))
            throw new InvalidInputException("--differential is not for grids. Leave it out, or leave out --grid.");
        ForDetector(parsed).Check();
        OutputFile.Announce(parsed.GetValue(Out));
        OutputFile.Announce(parsed.GetValue(Plot));
    }
}
