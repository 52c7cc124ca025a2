using System.Numerics;
using Nocsi.Ofdm;

namespace Nocsi.IO;

/// <summary>Reads the TOML description of an OFDM frame.</summary>
public static class FrameFile
{
    private const int Version = 1;

    /// <summary>The frame of a name in <see cref="OfdmFrame.BuiltIn"/>, or else of a file.</summary>
    /// <exception cref="InvalidInputException">The name is unknown, or the file describes no usable frame.</exception>
    public static OfdmFrame Load(string nameOrPath)
    {
        ArgumentNullException.ThrowIfNull(nameOrPath);
        static string Fold(string name) => Names.Fold(name).Replace(".", "", StringComparison.Ordinal);

        if (OfdmFrame.BuiltIn.FirstOrDefault(entry => Fold(entry.Key) == Fold(nameOrPath)).Value is { } builtIn)
            return builtIn;
        return Path.Exists(nameOrPath) || nameOrPath.EndsWith(".toml", StringComparison.OrdinalIgnoreCase)
            ? Read(TomlSection.Load(nameOrPath))
            : throw new InvalidInputException(
                $"Unknown frame '{nameOrPath}'. Use {string.Join(", ", OfdmFrame.BuiltIn.Keys)}, or the name of a TOML file.");
    }

    internal static OfdmFrame Read(TomlSection file)
    {
        int version = file.Int("version") ?? Version;
        if (version < 1)
            throw file.Error("version", $"is {version}. Give {Version}.");
        if (version > Version)
            throw file.Error("version", $"is {version}, but this release reads frames up to version {Version}. Update Nocsi.");
        file.AllowOnly(
            "version", "fft_size", "prefix", "data_bins", "header_symbols", "max_frequency_offset", "training", "pilot_tones");
        int size = file.Int("fft_size") ?? throw file.Missing("fft_size");
        Refuse(file, FrameRules.SizeFault(size));
        TomlSection training = (file.Table("training") ?? throw file.Missing("training"))
            .AllowOnly("symbols", "prefix", "bins", "values");
        TomlSection? tones = file.Table("pilot_tones")?.AllowOnly("bins", "values", "polarity");
        var frame = new OfdmFrame
        {
            FftSize = size,
            Prefix = file.Int("prefix") ?? throw file.Missing("prefix"),
            DataBins = [.. FrameLists.Bins(file, "data_bins", size).Order()],
            Training = [.. ReadTraining(training, size)],
            TrainingSymbols = training.Int("symbols") ?? throw training.Missing("symbols"),
            TrainingPrefix = training.Int("prefix"),
            PilotTones = tones is null ? [] : [.. FrameLists.ValuesByBin(tones, FrameLists.Bins(tones, "bins", size))],
            PilotPolarity = [.. tones?.Numbers("polarity") ?? [1]],
            HeaderSymbols = file.Int("header_symbols") ?? 0,
        };

        frame = frame with { MaxFrequencyOffset = file.Number("max_frequency_offset") ?? frame.MaxFrequencyOffset };
        Refuse(file, FrameRules.Fault(frame));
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

    private static void Refuse(TomlSection file, (string Key, string Problem)? fault)
    {
        if (fault is var (key, problem))
            throw key.Split('.') is [var table, var inner] ? file.Table(table)!.Error(inner, problem) : file.Error(key, problem);
    }
}
