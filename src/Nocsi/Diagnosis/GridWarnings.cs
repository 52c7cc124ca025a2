namespace Nocsi;

/// <summary>What can be wrong with most of the grids of some users. The list of users is empty where there is only one.</summary>
internal static class GridWarnings
{
    public static FitWarning NoPilots(int[] users) => Warn(
        FitWarning.Pilots,
        users,
        "the pilots do not stand clear of the noise.",
        "Check their values and places, the axis order, and whether I and Q are exchanged.");

    public static FitWarning OffConstellation(int[] users) => Warn(
        FitWarning.Constellation,
        users,
        "the data lies much farther from the constellation than the noise explains.",
        "Check the modulation, the pilots' scale and phase, and the empty elements.");

    private static FitWarning Warn(string code, int[] users, string problem, string fix)
    {
        string whose = users.Length == 0 ? "" : $" of user{(users.Length > 1 ? "s" : "")} {string.Join(", ", users)}";
        return new FitWarning(code, $"In most grids{whose}, {problem}", fix, "The symbols and LLRs are not to be trusted.");
    }
}
