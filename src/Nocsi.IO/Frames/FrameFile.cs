using System.Numerics;
using Nocsi.Ofdm;

namespace Nocsi.IO;

/// <summary>Reads the TOML description of an OFDM frame.</summary>
internal static class FrameFile
{
    public const int Version = 1;

    private const int MaxFftSize = 1 << 15;
    private const int MaxTrainingSymbols = 32;
    private const int MaxFrequencyOffset = 8;

    /// <summary>The frame of a built-in name, or else of a file.</summary>
    public static OfdmFrame Load(string nameOrPath)
    {
        if (Names.Fold(nameOrPath) == "renew")
            return Read(TomlSection.Parse(BuiltInFrames.Renew, "renew"));
        return Path.Exists(nameOrPath) || Path.HasExtension(nameOrPath)
            ? Read(TomlSection.Load(nameOrPath))
            : throw new InvalidInputException($"Unknown frame '{nameOrPath}'. Use renew, or the name of a TOML file.");
    }

    public static OfdmFrame Read(TomlSection file)
    {
        if (Ranged(file, "version", 1, int.MaxValue) is > Version and var version)
            throw file.Error("version", $"is {version}, but this release reads frames up to version {Version}. Update Nocsi.");
        file.AllowOnly("version", "fft_size", "prefix", "data_bins", "max_frequency_offset", "training", "pilot_tones");
        int size = Ranged(file, "fft_size", 8, MaxFftSize) ?? throw file.Missing("fft_size");
        int prefix = Ranged(file, "prefix", 0, size) ?? throw file.Missing("prefix");
        TomlSection training = (file.Table("training") ?? throw file.Missing("training"))
            .AllowOnly("symbols", "prefix", "bins", "values");
        TomlSection? tones = file.Table("pilot_tones")?.AllowOnly("bins", "values", "polarity");
        var frame = new OfdmFrame
        {
            FftSize = size,
            Prefix = prefix,
            DataBins = [.. FrameLists.Bins(file, "data_bins", size).Order()],
            Training = ReadTraining(training, size),
            TrainingSymbols = Ranged(training, "symbols", 1, MaxTrainingSymbols) ?? throw training.Missing("symbols"),
            TrainingPrefix = Ranged(training, "prefix", prefix, 4 * size),
            PilotTones = tones is null ? [] : FrameLists.ValuesByBin(tones, FrameLists.Bins(tones, "bins", size)),
            PilotPolarity = tones?.Numbers("polarity") ?? [1],
            MaxFrequencyOffset = file.Number("max_frequency_offset") ?? 0.5,
        };

        if (frame.MaxFrequencyOffset is < 0 or > MaxFrequencyOffset)
            throw file.Error("max_frequency_offset", $"counts subcarrier spacings. Give from 0 to {MaxFrequencyOffset}.");
        if (tones is not null)
            CheckTones(frame, tones);
        if (frame.UsedBins.FirstOrDefault(bin => frame.Training[bin] == Complex.Zero, -1) is >= 0 and var untrained)
            throw training.Error("values", $"leaves bin {untrained} empty. Give every data and pilot bin a training value.");
        return frame;
    }

    private static Complex[] ReadTraining(TomlSection training, int size)
    {
        int[] bins = training.Value("bins") is null ? [.. Enumerable.Range(0, size)] : FrameLists.Bins(training, "bins", size);
        var values = new Complex[size];
        foreach ((int bin, Complex value) in FrameLists.ValuesByBin(training, bins))
            values[bin] = value;
        return values;
    }

    private static void CheckTones(OfdmFrame frame, TomlSection tones)
    {
        foreach ((int bin, Complex value) in frame.PilotTones)
        {
            if (frame.DataBins.Contains(bin))
                throw tones.Error("bins", $"has bin {bin}, which is in data_bins too. Take it out of one of them.");
            if (value == Complex.Zero)
                throw tones.Error("values", $"is zero in bin {bin}. Give a value, or take the bin out.");
        }

        if (frame.PilotPolarity.Length == 0 || frame.PilotPolarity.Any(sign => Math.Abs(sign) != 1))
            throw tones.Error("polarity", "must be a list of 1 and -1.");
    }

    private static int? Ranged(TomlSection table, string key, int least, int most) =>
        table.Int(key) is not { } value ? null
        : value >= least && value <= most ? value
        : throw table.Error(key, $"is {value}. Give from {least} to {most}.");
}
