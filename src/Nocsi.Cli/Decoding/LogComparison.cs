using System.Text.Json.Nodes;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>Counts our CRCs against those in a base station's log.</summary>
internal sealed class LogComparison(SrsRanCapture log)
{
    private long loggedPassed, loggedFailed, confirmed, recovered;

    public void Add(PuschResult batch)
    {
        for (int row = 0; row < batch.Rows; row++)
        {
            int passed = batch.CrcOk[row] ? 1 : 0;
            if (log.Logged(batch.FirstRow + row).CrcOk)
            {
                loggedPassed++;
                confirmed += passed;
            }
            else
            {
                loggedFailed++;
                recovered += passed;
            }
        }
    }

    public JsonObject Json() => new()
    {
        ["both_passed"] = confirmed,
        ["only_nocsi_passed"] = recovered,
        ["only_log_passed"] = loggedPassed - confirmed,
        ["both_failed"] = loggedFailed - recovered,
        ["skipped"] = new JsonArray([.. log.Skipped.Select(entries => new JsonObject
        {
            ["cause"] = entries.Cause,
            ["count"] = entries.Count,
            ["first_line"] = entries.FirstLine,
        })]),
    };

    public IEnumerable<string> Lines()
    {
        yield return $"Passed in the log  {loggedPassed:N0}, of which {confirmed:N0} pass here";
        yield return $"Failed in the log  {loggedFailed:N0}, of which {recovered:N0} pass here";
        foreach (SkippedEntries entries in log.Skipped)
            yield return $"Skipped            {entries.Count:N0}, from line {entries.FirstLine}: {entries.Cause}";
    }
}
