using System.Text.Json.Nodes;

namespace Nocsi.Cli;

/// <summary>The totals of a run of <c>decode</c>, for people and for scripts.</summary>
internal sealed class DecodeSummary(PuschConfiguration configuration, IReadOnlyList<int> shape, string detector, SentBlocks? sent)
{
    public PuschTotals Totals { get; } = new(configuration);

    private long TransportBlocks => Totals.Blocks * configuration.Grants.Count;

    private long Passed => Totals.Grants.Sum(grant => grant.CrcOk);

    public string Json(TimeSpan time)
    {
        var json = new JsonObject
        {
            ["blocks"] = Totals.Blocks,
            ["antennas"] = shape[0],
            ["symbols"] = shape[1],
            ["subcarriers"] = shape[2],
            ["detector"] = detector,
            ["transport_blocks"] = TransportBlocks,
            ["crc_ok"] = Passed,
            ["bler"] = (double)(sent?.Lost ?? TransportBlocks - Passed) / TransportBlocks,
            ["detect_seconds"] = time.TotalSeconds,
            ["grants"] = new JsonArray([.. configuration.Grants.Zip(Totals.Grants, GrantJson)]),
            ["warnings"] = new JsonArray([.. Totals.Warnings.Select(Flags.Json)]),
        };
        if (sent is not null)
            (json["block_errors"], json["undetected_errors"]) = (sent.Lost, sent.Undetected);
        return json.ToJsonString();
    }

    public IEnumerable<string> Lines(TimeSpan time)
    {
        yield return $"Slots              {Totals.Blocks:N0} of {shape[0]} antenna{(shape[0] == 1 ? "" : "s")}, " +
            $"{shape[1]} symbols and {shape[2]} subcarriers";
        yield return $"Detector           {detector}, {time.TotalSeconds:0.000} s";
        yield return $"CRC passed         {Passed:N0} of {TransportBlocks:N0}";
        if (sent is not null)
        {
            yield return $"Block error rate   {(double)sent.Lost / TransportBlocks:G3} ({sent.Lost:N0} of {TransportBlocks:N0})" +
                (sent.Undetected > 0 ? $", of which {sent.Undetected:N0} passed the CRC" : "");
        }

        yield return "";
        yield return $"grant   rnti  {"bits",9}  modulation  {"passed",9}  SNR, dB  delay, ns  offset, Hz";
        foreach ((int index, (PuschGrant grant, GrantTotals totals)) in configuration.Grants.Zip(Totals.Grants).Index())
        {
            string estimates = totals.DmrsFound == 0
                ? "no DM-RS found"
                : $"{totals.SnrDb,7:0.0;-0.0}  {1e9 * totals.Delay,9:0;-0}  {totals.FrequencyOffset,10:0;-0}";
            yield return $"{index,5}  {grant.Rnti,5}  {grant.SizeBits,9:N0}  {grant.Constellation,10}  " +
                $"{totals.CrcOk,9:N0}  {estimates}";
        }
    }

    private static JsonObject GrantJson(PuschGrant grant, GrantTotals totals) => new()
    {
        ["rnti"] = grant.Rnti,
        ["size_bits"] = grant.SizeBits,
        ["crc_ok"] = totals.CrcOk,
        ["dmrs_found"] = totals.DmrsFound,
        ["snr_db"] = Finite(totals.SnrDb),
        ["delay"] = Finite(totals.Delay),
        ["frequency_offset"] = Finite(totals.FrequencyOffset),
    };

    // JSON has no infinity, which is the SNR of a grid without noise.
    private static double? Finite(double? value) => double.IsFinite(value ?? 0) ? value : null;
}
