using static Nocsi.Mention;

namespace Nocsi.Simulation;

/// <summary>The channels that have a name, and the settings of each. A new channel is a class and a row here.</summary>
internal static class ChannelTable
{
    private const double DefaultKFactor = 10, DefaultCorrelation = 0.7;

    private static readonly Setting<double?> KFactor = Setting.Number(
        "k-factor", "K", $"For rician: direct over scattered power, as a ratio and not in dB. Default: {DefaultKFactor}.");

    private static readonly Setting<double?> Correlation = Setting.Number(
        "correlation", "R", $"For correlated: between neighbouring antennas, from 0 to 1. Default: {DefaultCorrelation}.");

    private static readonly Setting<double?> Sector = Setting.Number(
        "sector", "DEGREES",
        $"For rician, correlated and los: the spread of users' directions. Default: {ChannelModel.DefaultSector}.");

    private static readonly Setting<double?> Doppler =
        Setting.Number("doppler", "HZ", "For rayleigh and the tdl channels: the largest Doppler shift. Default: 0.");

    private static readonly SettingInfo File = new(
        "channel-file", "FILE",
        "Your own channel vectors: [block, antenna], or [antenna, block] from MATLAB. FILE:NAME picks an array.");

    private static readonly Setting<string> Axes =
        Setting.Text("channel-axes", "ORDER", "The channel file's axis order, such as block,antenna or antenna,user,block.");

    private static readonly Row[] Rows =
    [
        new("rayleigh", [Doppler], (values, _) =>
            values.Get(Doppler) is { } hertz and not 0 ? new TdlChannel(DelayProfile.Flat, hertz) : ChannelModel.Rayleigh),
        new("rician", [KFactor, Sector], (values, _) =>
            ChannelModel.Rician(values.Get(KFactor) ?? DefaultKFactor, Degrees(values)))
        {
            ImpliedBy = KFactor,
        },
        new("correlated", [Correlation, Sector], (values, _) =>
            ChannelModel.Correlated(values.Get(Correlation) ?? DefaultCorrelation, Degrees(values)))
        {
            ImpliedBy = Correlation,
        },
        new("los", [Sector], (values, _) => ChannelModel.LineOfSight(Degrees(values))),
        .. DelayProfile.Standard.Select(profile =>
            new Row(profile.Name, [Doppler], (values, _) => new TdlChannel(profile, values.Get(Doppler) ?? 0))),
        new("file", [File, Axes], (values, read) =>
            values.Read(File, path => read(path, values.Get(Axes))) ?? throw values.Missing(File))
        {
            ImpliedBy = File,
        },
    ];

    private static readonly Setting<Row> Choice = new(
        "channel", "NAME", $"One of {string.Join(", ", Rows.Select(row => row.Name))}. Default: {Rows[0].Name}.",
        (option, text) => OptionText.Choose(option, text, Rows, row => row.Name));

    /// <summary>Reads a file of channel vectors, given its path and the user's axis order, if any.</summary>
    public delegate ChannelModel FileReader(string path, string? axes);

    public static SettingInfo[] Settings => [Choice, .. Parameters];

    private static IEnumerable<SettingInfo> Parameters => Rows.SelectMany(row => row.Parameters).Distinct();

    public static ChannelModel Create(SettingValues values, FileReader read)
    {
        Row chosen = values.Get(Choice) ?? Rows.LastOrDefault(row => row.ImpliedBy is { } sign && values.Has(sign)) ?? Rows[0];
        IEnumerable<SettingInfo> unused = Parameters.Except(chosen.Parameters).Where(values.Has);
        return unused.FirstOrDefault(setting => !values.IsOverridden(setting, Choice)) is { } idle
            ? throw new InvalidInputException(
                $"{idle.Option} has no effect on the channel {chosen.Name}. Leave it out, or change {Named("channel")}.")
            : chosen.Create(values, read);
    }

    private static double Degrees(SettingValues values) => values.Get(Sector) ?? ChannelModel.DefaultSector;

    private sealed record Row(string Name, SettingInfo[] Parameters, Func<SettingValues, FileReader, ChannelModel> Create)
    {
        /// <summary>The setting that chooses this channel where none is named.</summary>
        public SettingInfo? ImpliedBy { get; init; }
    }
}
