using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>What was measured for a claim in one setting.</summary>
/// <param name="Setting">Such as <c>N = 100</c>.</param>
/// <param name="Measured">The figure with its interval.</param>
internal sealed record Evidence(string Setting, Estimate Measured);

/// <summary>A statement of the paper beside our measurements. The verdict follows from the numbers alone.</summary>
/// <param name="Statement">What the paper says, in our words.</param>
/// <param name="Least">The least figure that counts as agreeing.</param>
/// <param name="Most">The largest.</param>
/// <param name="Unit">Such as <c>dB</c>.</param>
/// <param name="Evidence">One for each setting that the statement may mean.</param>
internal sealed record Claim(string Statement, double Least, double Most, string Unit, Evidence[] Evidence)
{
    private const string Agreement = "agrees";

    public bool Agrees => Evidence.All(entry => Judge(entry) == Agreement);

    public string Reading =>
        double.IsInfinity(Most) ? $"{Least:0.##} {Unit} or more"
        : double.IsInfinity(Least) ? $"up to {Most:0.##} {Unit}"
        : $"{Least:0.##} to {Most:0.##} {Unit}";

    public IEnumerable<string> Measurements =>
        from entry in Evidence
        select $"{entry.Setting}: {(double.IsNaN(entry.Measured.Value) ? "not reached" : $"{Format(entry.Measured)} {Unit}")}";

    public string Verdict => Agrees ? $"Agrees.{Doubt}" : $"Differs: {string.Join("; ", Disagreements())}.{Doubt}";

    private string Doubt => Evidence.Where(IsClose).Select(entry => entry.Setting).ToArray() is [_, ..] close
        ? $" A close call for {string.Join(", ", close)}."
        : "";

    /// <summary>A figure with half the width of its interval, to the digits that matter.</summary>
    private static string Format(Estimate estimate)
    {
        string digits = Math.Abs(estimate.Value) switch { < 30 => "0.00", < 200 => "0.0", _ => "#,0" };
        string value = estimate.Value.ToString(digits, null), reach = ((estimate.High - estimate.Low) / 2).ToString(digits, null);
        return estimate.High > estimate.Low ? $"{value} ± {reach}" : value;
    }

    // A lower limit that no count can fall below, such as 76 nodes, makes no close call.
    private bool IsClose(Evidence entry) =>
        Unit == "dB" && ((double[])[Least, Most]).Any(limit => entry.Measured.Low < limit && limit < entry.Measured.High);

    private IEnumerable<string> Disagreements()
    {
        IGrouping<string, string>[] groups =
            [.. Evidence.GroupBy(Judge, entry => entry.Setting).OrderBy(group => group.Key != Agreement)];
        return groups.Select((group, index) =>
            group.Key == Agreement ? $"it holds only for {string.Join(", ", group)}"
            : index == 1 && groups.Length == 2 ? $"{group.Key} otherwise"
            : $"{group.Key} for {string.Join(", ", group)}");
    }

    private string Judge(Evidence entry) => entry.Measured.Value switch
    {
        double.NaN => "not measured",
        var value when value < Least => "less",
        var value when value > Most => "more",
        _ => Agreement,
    };
}
