using System.Text.Json.Nodes;

namespace Nocsi.Cli;

/// <summary>The totals of a run, for people and for scripts.</summary>
internal sealed class Summary(BlockShape shape, Constellation constellation)
{
    private long blocks, proven;
    private double nodes;
    private int bursts;
    private (long Start, double FrequencyOffset)? firstBurst;
    private FadingStatistics? fading;

    public long Blocks => blocks;

    public int Users => shape.Users;

    public long Unproven => blocks - proven;

    /// <summary>Set when the run has ended.</summary>
    public RunReport Report { get; set; } = null!;

    public ErrorCounts? Errors { get; set; }

    public void Add(DetectedBatch batch)
    {
        (blocks, proven) = (blocks + batch.Result.Blocks, proven + batch.Result.Proven.Count(true));
        fading = batch.Result.Fading;
        foreach (long count in batch.Result.Nodes)
            nodes += count;
        if (batch.Part is { } part)
            (bursts, firstBurst) = (part.Report.Bursts, firstBurst ?? (part.BurstStart[0], part.FrequencyOffset[0]));
    }

    public void AddGrids(int count) => blocks += count;

    public string Json()
    {
        var json = new JsonObject
        {
            ["blocks"] = blocks,
            ["antennas"] = shape.Antennas,
            ["slots"] = shape.Slots,
            ["users"] = shape.Users,
            ["modulation"] = constellation.Name,
            ["detector"] = DetectorInfo.Of(Report.Detector).Name,
            ["proven"] = proven,
            ["mean_nodes"] = nodes / blocks,
            ["detect_seconds"] = Report.DetectTime.TotalSeconds,
            ["snr_db"] = Report.SnrDb,
            ["warnings"] = new JsonArray([.. Report.Warnings.Select(Flags.Json)]),
        };
        if (Report.Evm is { } evm)
            json["evm"] = evm;
        if (shape.Grid is var (symbols, subcarriers))
            (json["symbols"], json["subcarriers"]) = (symbols, subcarriers);
        if (fading is var (covariance, noiseVariance))
        {
            json["doppler"] = covariance.Doppler;
            json["channel_power"] = covariance.Power;
            json["noise_variance"] = noiseVariance;
        }

        if (bursts > 0)
            json["bursts"] = bursts;
        if (Errors is { } errors)
        {
            (json["symbol_errors"], json["ser"]) = (errors.SymbolErrors, (double)errors.SymbolErrors / errors.Symbols);
            (json["bit_errors"], json["ber"]) = (errors.BitErrors, (double)errors.BitErrors / errors.Bits);
            (json["block_errors"], json["bler"]) = (errors.BlockErrors, (double)errors.BlockErrors / errors.Blocks);
        }

        return json.ToJsonString();
    }

    public IEnumerable<string> Lines() => Rows().Select(row => $"{row.Label,-19}{row.Text}");

    private static string Rate(long errors, long count) => $"{(double)errors / count:G3} ({errors:N0} of {count:N0})";

    private static string Counted(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";

    private string BesideProven() => Report switch
    {
        { Warnings.Count: > 0 } => ", but the samples do not fit the model: " +
                                   string.Join(", ", Report.Warnings.Select(warning => warning.Code).Distinct()),
        { Detector: DetectorKind.MlIterative } => "; --detector ml seeks the exact maximum, and makes fewer errors",
        { Detector: DetectorKind.Joint } => "; joint never gives a proof",
        _ => "",
    };

    private IEnumerable<(string Label, string Text)> Rows()
    {
        if (firstBurst is var (start, offset))
        {
            yield return ("Bursts", $"{bursts:N0}{(bursts > 1 ? ", the first" : "")} at sample {start}, " +
                                    $"with a frequency offset of {offset:0.0000;-0.0000} subcarriers");
        }

        string size = shape.Grid is var (symbols, subcarriers)
            ? $", {Counted(symbols, "symbol")} and {Counted(subcarriers, "subcarrier")}"
            : $" and {Counted(shape.Slots, "slot")}";
        yield return ("Blocks", $"{blocks:N0} of {Counted(shape.Antennas, "antenna")}{size}, " +
                                $"{constellation.Name}, {Counted(shape.Users, "user")}");
        yield return ("Detector", $"{DetectorInfo.Of(Report.Detector)}, " +
                                  (Report.Detector == DetectorKind.Joint ? "" : $"{nodes / blocks:#,0.#} nodes a block, ") +
                                  $"{Report.DetectTime.TotalSeconds:0.000} s");
        if (fading is var (covariance, noiseVariance))
        {
            string spectrum =
                covariance.Doppler is { } doppler ? $"learned: a Doppler shift of {doppler:G3} cycles a slot" : "given";
            yield return ("Fading", $"{spectrum}, power {covariance.Power:G3}, noise variance {noiseVariance:G3}");
        }

        yield return ("Proven", $"{proven:N0} of {blocks:N0}{BesideProven()}");
        if (Report.SnrDb is { } snr)
            yield return ("Estimated SNR", $"{snr:0.0;-0.0} dB per antenna");
        if (Report.Evm is { } evm)
            yield return ("EVM", $"{100 * evm:0.0}%");
        if (Errors is { } errors)
        {
            yield return ("Symbol error rate", Rate(errors.SymbolErrors, errors.Symbols));
            yield return ("Bit error rate", Rate(errors.BitErrors, errors.Bits));
            yield return ("Block error rate", Rate(errors.BlockErrors, errors.Blocks));
        }
    }
}
