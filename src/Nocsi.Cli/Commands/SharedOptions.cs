using System.CommandLine;

namespace Nocsi.Cli;

/// <summary>The options that several commands have. Each command makes its own set, and adds those that it takes.</summary>
internal sealed class SharedOptions
{
    public Option<Constellation?> Modulation { get; } = TypedOption.Parsed(
        "--modulation", "NAME", "bpsk, qpsk, 8psk, 16qam, 64qam or 256qam.", Constellation.Parse);

    public Option<string?> ConstellationFile { get; } = TypedOption.Text(
        "--constellation", "FILE", "Any points, used as given, in place of --modulation.");

    public Option<int?> Users { get; } = TypedOption.Int("--users", "M", "The number of users. Default: 1.", most: Limits.Users);

    public Option<int?> Threads { get; } =
        TypedOption.Int("--threads", "N", "The number of threads. Default: one for each core.");

    public Option<long?> MaxWork { get; } = TypedOption.Long(
        "--max-work", "W",
        $"The work budget of a block, in units of about one tree node. Default: {DetectorOptions.DefaultMaxWork:0.#e0}.");

    public Constellation RequireConstellation(ParseResult parsed, Terminal terminal) =>
        (parsed.GetValue(Modulation), parsed.GetValue(ConstellationFile)) switch
        {
            ({ } named, null) => named,
            (null, { } path) => IO.ConstellationFile.Read(path, terminal.Say),
            (null, null) => throw new InvalidInputException(
                $"--modulation is missing. Give one of {Modulation.Description} For other points, give --constellation FILE."),
            _ => throw new InvalidInputException("--modulation and --constellation both give the points. Leave one out."),
        };

    public int ThreadCount(ParseResult parsed) => parsed.GetValue(Threads) ?? Environment.ProcessorCount;
}
