using System.CommandLine;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>The command line of <c>decode</c>.</summary>
internal sealed class DecodeOptions
{
    private readonly SharedOptions shared = new();

    private readonly Option<int?> spacing = TypedOption.Int(
        "--subcarrier-spacing", "KHZ", "The subcarrier spacing in kHz, where the file of --pusch does not hold it.");

    private readonly Option<int?> slot =
        TypedOption.Int("--slot", "N", "The first slot's number in its frame, in place of a grant file's.", least: 0);

    private readonly Option<int?> slotStep =
        TypedOption.Int("--slot-step", "N", "What each further slot adds to it, in place of a grant file's.", least: 0);

    private readonly Option<int?> prbs = TypedOption.Int(
        "--prbs", "N", "The carrier's width in resource blocks: for --fft-order, --waveform, and grids with no header.");

    private readonly Option<bool> fftOrder =
        TypedOption.Flag("--fft-order", "The grid's last axis is an FFT's bins, with the carrier's middle in bin 0.");

    private readonly Option<bool> waveform = TypedOption.Flag("--waveform", "The input is samples in time: [antenna, time].");

    private readonly Option<double?> sampleRate = TypedOption.Number(
        "--sample-rate", "HZ", "That of a waveform: a whole multiple of 128 subcarrier spacings. Default: SigMF's own.");

    private readonly Option<long?> start = TypedOption.Long(
        "--start", "SAMPLE", "Where a waveform's block 0 starts. Default: found from the DM-RS.", least: 0);

    private readonly Option<double?> carrier = TypedOption.Number(
        "--carrier", "HZ", "Remove the phase that this carrier leaves on each symbol. Default: SigMF's own, or 0 for none.");

    private readonly Option<bool> mirror = TypedOption.Flag("--mirror", "Undo exchanged I and Q, or a mirrored spectrum.");

    private readonly Option<string?> variable = TypedOption.Text(
        "--variable", "NAME", "The array that holds the samples. Default: 'received', or the only one.");

    private readonly Option<string?> axes = TypedOption.Text(
        "--axes", "ORDER", "Default: block,antenna,symbol,subcarrier, and the reverse for MATLAB. One slot needs no block.");

    private readonly Option<DetectorInfo?> detector = TypedOption.Parsed(
        "--detector", "NAME", "joint, or one that has only the DM-RS for the channel: lmmse or ls. Default: joint.",
        DetectorInfo.ParseForGrids);

    public DecodeOptions() =>
        Input.Paths.Description = "Resource grids, srsRAN's symbol dump, or a waveform, in any format that detect reads.";

    public InputOptions Input { get; } = new();

    public Option<string?> Pusch { get; } =
        TypedOption.Text("--pusch", "FILE", "What was sent: a grant file (.toml), a schedule (.csv), or srsRAN's debug log.");

    public Option<string[]> Out { get; } = new("--out")
    {
        Description = "The result: .npz, .mat, .csv, or .pcap for Wireshark. May be repeated. Default: only a summary.",
        HelpName = "FILE",
    };

    public Option<bool> Details { get; } =
        TypedOption.Flag("--details", "Also write channel, equalized and llr, to a .npz or .mat file.");

    public Option<string?> Plot { get; } = TypedOption.Text(
        "--plot", "FILE", "Draw the equalised symbols, the channel, and SNR and CRC over time: .png, .svg or .pdf.");

    public Option<string?> Sent { get; } = TypedOption.Text(
        "--sent", "FILE", "The bytes sent, [block, grant, byte] or [row, byte]. Default: the input's array 'transport_block'.");

    public Option<bool> Strict { get; } = TypedOption.Flag("--strict", "Exit with 4 if there is a warning.");

    public Option<bool> Json { get; } = TypedOption.Flag("--json", "Print the summary as one JSON object.");

    public Option[] All =>
    [
        Pusch, Out, spacing, slot, slotStep, prbs, fftOrder, waveform, sampleRate, start, carrier, mirror, Input.Format,
        Input.Antennas, Input.Offset, Input.HeaderBytes, variable, axes, Sent, detector, Details, Plot, Strict, shared.Threads,
        Json,
    ];

    public CaptureOptions ForCapture(ParseResult parsed) => new()
    {
        Detector = parsed.GetValue(detector)?.Kind ?? DetectorKind.Joint,
        Threads = shared.ThreadCount(parsed),
        Details = parsed.GetValue(Details) || parsed.GetValue(Plot) is not null,
        SubcarrierSpacing = parsed.GetValue(spacing),
        Slot = parsed.GetValue(slot),
        SlotStep = parsed.GetValue(slotStep),
        Prbs = parsed.GetValue(prbs),
        FftOrder = parsed.GetValue(fftOrder),
        Carrier = parsed.GetValue(carrier),
        Mirror = parsed.GetValue(mirror),
        Waveform = parsed.GetValue(waveform),
        SampleRate = parsed.GetValue(sampleRate),
        Start = parsed.GetValue(start),
        Format = parsed.GetValue(Input.Format),
        Antennas = parsed.GetValue(Input.Antennas),
        Offset = parsed.GetValue(Input.Offset),
        HeaderBytes = parsed.GetValue(Input.HeaderBytes),
        Variable = parsed.GetValue(variable),
        Axes = parsed.GetValue(axes),
    };
}
