using System.Text.Json.Nodes;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>The totals of a run of <c>decode</c>, for people and for scripts.</summary>
internal sealed class DecodeSummary(PuschCapture capture, SentBlocks? sent)
{
    private const int MostUsersShown = 20;
    private const string EstimatesHeader = "   passed  SNR, dB  delay, ns  offset, Hz";

    private readonly LogComparison? log = capture.Log is null ? null : new LogComparison(capture.Log);
    private long rows, passed, begun, delivered;

    private string Detector => DetectorInfo.Of(capture.Options.Detector).NameOnSlots;

    private long Slots => capture.Count ?? capture.Blocks;

    private IReadOnlyList<GrantTotals> Users => field ??= capture.Totals.Grants;

    private long Silent => Users.Sum(user => user.Silent);

    public void Add(PuschResult batch)
    {
        log?.Add(batch);
        rows += batch.Rows;
        for (int row = 0; row < batch.Rows; row++)
        {
            passed += batch.CrcOk[row] ? 1 : 0;
            begun += batch.Rounds[row] == 1 ? 1 : 0;
            delivered += batch.CrcOk[row] && !batch.AlreadyPassed[row] ? 1 : 0;
        }
    }

    public string Json()
    {
        var json = new JsonObject
        {
            ["blocks"] = Slots,
            ["antennas"] = capture.Shape.Antennas,
            ["symbols"] = capture.Shape.Symbols,
            ["subcarriers"] = capture.Shape.Subcarriers,
            ["detector"] = Detector,
            ["transport_blocks"] = rows,
            ["crc_ok"] = passed,
            ["bler"] = Finite(sent is null ? (double)(rows - passed) / rows : (double)sent.Lost / sent.Compared),
            ["silent"] = Silent,
            ["first_rounds"] = begun,
            ["delivered"] = delivered,
            ["detect_seconds"] = capture.DecodeTime.TotalSeconds,
            ["warnings"] = new JsonArray([.. capture.Warnings.Select(Flags.Json)]),
        };
        if (capture.Configuration is { } configuration)
            json["grants"] = new JsonArray([.. Users.Zip(configuration.Grants, UserJson)]);
        else
            json["users"] = new JsonArray([.. Users.Select(user => UserJson(user, grant: null))]);
        if (capture.Start is { } start)
            json["start"] = start;
        if (log is not null)
            json["log"] = log.Json();
        if (sent is not null)
        {
            json["block_errors"] = sent.Lost;
            json["undetected_errors"] = sent.Undetected;
        }

        return json.ToJsonString();
    }

    public IEnumerable<string> Lines()
    {
        (int antennas, int symbols, int subcarriers) = capture.Shape;
        yield return $"Slots              {Slots:N0} of {antennas} antenna{(antennas == 1 ? "" : "s")}, " +
            $"{symbols} symbols and {subcarriers} subcarriers{(capture.Start is { } start ? $", from sample {start}" : "")}";
        yield return $"Detector           {Detector}, {capture.DecodeTime.TotalSeconds:0.000} s";
        yield return $"CRC passed         {passed:N0} of {rows:N0}";
        if (begun < rows)
            yield return $"Blocks delivered   {delivered:N0} of {begun:N0}, with {rows - begun:N0} retransmissions";
        if (Silent > 0)
            yield return $"Silent             {Silent:N0} of {rows:N0}, in which the user sent nothing or was too weak to find";
        if (sent is not null)
        {
            yield return $"Block error rate   {(double)sent.Lost / sent.Compared:G3} ({sent.Lost:N0} of {sent.Compared:N0})" +
                (sent.Undetected > 0 ? $", of which {sent.Undetected:N0} passed the CRC" : "");
        }

        foreach (string line in log?.Lines() ?? [])
            yield return line;
        yield return "";
        foreach (string line in capture.Configuration is { } configuration ? GrantLines(configuration) : UserLines())
            yield return line;
    }

    private IEnumerable<string> GrantLines(PuschConfiguration configuration)
    {
        yield return $"grant   rnti  {"bits",9}  modulation  {EstimatesHeader}";
        foreach ((int index, (PuschGrant grant, GrantTotals totals)) in configuration.Grants.Zip(Users).Index())
            yield return $"{index,5}  {grant.Rnti,5}  {grant.SizeBits,9:N0}  {grant.Constellation,10}  {Estimates(totals)}";
    }

    private IEnumerable<string> UserLines()
    {
        yield return $" rnti  {"rows",9}  {"silent",9}  {EstimatesHeader}";
        foreach (GrantTotals user in Users.OrderByDescending(user => user.Rows).Take(MostUsersShown).OrderBy(user => user.Rnti))
            yield return $"{user.Rnti,5}  {user.Rows,9:N0}  {user.Silent,9:N0}  {Estimates(user)}";
        if (Users.Count > MostUsersShown)
            yield return $"These are the busiest of {Users.Count:N0} users. --json has all.";
    }

    private static string Estimates(GrantTotals totals) => $"{totals.CrcOk,9:N0}  " + (totals.DmrsFound == 0
        ? "no DM-RS found"
        : $"{Shown(totals.SnrDb, 1),7:0.0}  {Shown(1e9 * totals.Delay),9:0}  {Shown(totals.FrequencyOffset),10:0}");

    // Adding 0 takes the sign off a negative zero.
    private static double Shown(double? value, int digits = 0) => Math.Round(value ?? 0, digits) + 0.0;

    /// <summary>A user of a schedule has no one grant, and so no one size.</summary>
    private static JsonObject UserJson(GrantTotals totals, PuschGrant? grant) => new()
    {
        ["rnti"] = totals.Rnti,
        ["size_bits"] = grant?.SizeBits,
        ["rows"] = totals.Rows,
        ["crc_ok"] = totals.CrcOk,
        ["dmrs_found"] = totals.DmrsFound,
        ["silent"] = totals.Silent,
        ["snr_db"] = Finite(totals.SnrDb),
        ["delay"] = Finite(totals.Delay),
        ["frequency_offset"] = Finite(totals.FrequencyOffset),
    };

    // JSON has no infinity, which is the SNR of a grid without noise.
    private static double? Finite(double? value) => double.IsFinite(value ?? 0) ? value : null;
}
