using System.CommandLine;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>The part of a command line that says where the samples are, and how raw ones are stored.</summary>
internal sealed class InputOptions
{
    public Argument<string[]> Paths { get; } = new("INPUT")
    {
        Description = "A NumPy, MATLAB, HDF5, SigMF, CSV or raw IQ file; a raw file for each antenna; or - for standard input.",
        Arity = ArgumentArity.OneOrMore,
    };

    public Option<string?> Format { get; } = TypedOption.Text(
        "--format", "TYPE", "The type of raw samples: cf32, cf64, ci16, ci8, cu8 or any of SigMF's. Default: by the extension.");

    public Option<int?> Antennas { get; } = TypedOption.Int(
        "--antennas", "N", "The number of antennas that are interleaved in raw samples.", most: Limits.Antennas);

    public Option<long?> Offset { get; } = TypedOption.Long(
        "--offset", "SAMPLES", "The samples of each antenna to skip in a raw or SigMF recording. Default: 0.", least: 0);

    public Option<long?> HeaderBytes { get; } = TypedOption.Long(
        "--header-bytes", "N", "The bytes to skip at the start of each raw file. Default: 0.", least: 0);

    /// <summary>Opens the input, which for a pipe means waiting for its writer.</summary>
    public ArrayFile Open(ParseResult parsed, CancellationToken cancellation)
    {
        var options = new SampleStreamOptions
        {
            Format = parsed.GetValue(Format),
            Antennas = parsed.GetValue(Antennas),
            Offset = parsed.GetValue(Offset) ?? 0,
            HeaderBytes = parsed.GetValue(HeaderBytes) ?? 0,
        };
        return Interruption.Abandonable(() => ArrayFile.Open(parsed.GetRequiredValue(Paths), options), cancellation);
    }
}
