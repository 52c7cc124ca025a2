using System.CommandLine;
using Nocsi.IO;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>The options that choose a channel law.</summary>
internal sealed class ChannelOptions
{
    private const double DefaultKFactor = 10, DefaultCorrelation = 0.7;

    private readonly Option<Law?> law = Choice.Of(
        "--channel", "The channel's law; los is line of sight on a linear array. Default: rayleigh.",
        ("rayleigh", Law.Rayleigh), ("rician", Law.Rician), ("correlated", Law.Correlated), ("los", Law.Los), ("file", Law.File));

    private readonly Option<double?> kFactor = TypedOption.Number(
        "--k-factor", "K", $"For rician: direct over scattered power, as a ratio and not in dB. Default: {DefaultKFactor}.");

    private readonly Option<double?> correlation = TypedOption.Number(
        "--correlation", "R", $"For correlated: between neighbouring antennas, from 0 to 1. Default: {DefaultCorrelation}.");

    private readonly Option<double?> sector = TypedOption.Number(
        "--sector", "DEGREES",
        $"For rician, correlated and los: the spread of users' directions. Default: {LinearArray.DefaultSector}.");

    private readonly Option<string?> file = TypedOption.Text(
        "--channel-file", "FILE",
        "Your own channel vectors: [block, antenna], or [antenna, block] from MATLAB. FILE:NAME picks an array.");

    private readonly Option<AxisOrder?> axes = TypedOption.Parsed(
        "--channel-axes", "ORDER", "The channel file's axis order: block,antenna or antenna,block.", ChannelFile.ParseAxes);

    private enum Law
    {
        Rayleigh,
        Rician,
        Correlated,
        Los,
        File,
    }

    public Option[] All => [law, kFactor, correlation, sector, file, axes];

    public ChannelModel Read(ParseResult parsed, Terminal terminal, int? antennas = null) =>
        Read(new Settings(parsed), terminal, antennas);

    /// <summary>The most antennas that the user asked for, if any, help to find a channel file's axis order.</summary>
    public ChannelModel Read(Settings settings, Terminal terminal, int? antennas)
    {
        Law chosen = settings.Get(law) ?? ImpliedLaw(settings);
        Option[] used = chosen switch
        {
            Law.Rician => [kFactor, sector],
            Law.Correlated => [correlation, sector],
            Law.Los => [sector],
            Law.File => [file, axes],
            _ => [],
        };
        IEnumerable<Option> unused = All.Except([law, .. used]).Where(settings.Has);
        if (unused.FirstOrDefault(option => !settings.IsOverridden(option, law)) is { } idle)
        {
            throw new InvalidInputException(
                $"{idle.Name} has no effect on the channel {Names.Fold($"{chosen}")}. Leave it out, or change --channel.");
        }

        double degrees = settings.Get(sector) ?? LinearArray.DefaultSector;
        return chosen switch
        {
            Law.Rician => ChannelModel.Rician(settings.Get(kFactor) ?? DefaultKFactor, degrees),
            Law.Correlated => ChannelModel.Correlated(settings.Get(correlation) ?? DefaultCorrelation, degrees),
            Law.Los => ChannelModel.LineOfSight(degrees),
            Law.File => ChannelFile.Read(
                settings.GetPath(file) ?? settings.Require(file), settings.Get(axes), antennas, terminal),
            _ => ChannelModel.Rayleigh,
        };
    }

    private Law ImpliedLaw(Settings settings) =>
        settings.Has(file) ? Law.File
        : settings.Has(kFactor) ? Law.Rician
        : settings.Has(correlation) ? Law.Correlated
        : Law.Rayleigh;
}
