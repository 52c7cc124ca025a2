using System.IO.Hashing;
using System.Text;

namespace Nocsi.Cli;

/// <summary>Gives each detector the same look in every figure.</summary>
internal static class CurveLooks
{
    // After Okabe and Ito's colours, with the pale ones darkened for print. A baseline and its iterative form share a shape.
    private static readonly Dictionary<string, CurveLook> BuiltIn = new()
    {
        ["ml"] = new("#0072B2", 0, 0),
        ["fast"] = new("#3A93C6", 4, 1),
        ["sphere"] = new("#D55E00", 5, 1),
        ["tsa"] = new("#009E73", 6, 0),
        ["exhaustive"] = new("#666666", 7, 2),
        ["ml-iterative"] = new("#B5508C", 0, 1),
        ["ls"] = new("#B07800", 3, 3),
        ["ls-iterative"] = new("#B07800", 3, 2),
        ["mmse"] = new("#D55E00", 1, 3),
        ["mmse-iterative"] = new("#D55E00", 1, 2),
        ["joint"] = new("#009E73", 2, 0),
        ["ml-fading"] = new("#B5508C", 1, 0),
        ["dpsk"] = new("#B07800", 4, 1),
        ["lmmse"] = new("#7A4FB5", 1, 1),
        ["perfect-csi"] = new("#000000", 5, 2),
    };

    /// <summary>Looks that no built-in detector has.</summary>
    public static CurveLook[] Spare { get; } =
    [
        new("#C1121F", 2, 1), new("#5B2C83", 3, 0), new("#4D7C0F", 1, 0), new("#8C564B", 7, 0),
        new("#008B9A", 2, 3), new("#D6338A", 4, 2), new("#3D3D99", 7, 1), new("#7F7F00", 0, 3),
    ];

    /// <summary>A user's curve gets the spare look that its name picks, or the next that is free in this figure.</summary>
    public static Dictionary<string, CurveLook> For(IEnumerable<string> names)
    {
        var looks = new Dictionary<string, CurveLook>();
        foreach (string name in names.Distinct().Order(StringComparer.Ordinal))
        {
            int first = (int)(Crc32.HashToUInt32(Encoding.UTF8.GetBytes(name)) % Spare.Length);
            looks[name] = BuiltIn.GetValueOrDefault(name)
                ?? Spare.Skip(first).Concat(Spare).FirstOrDefault(look => !looks.ContainsValue(look))
                ?? Spare[first] with { Dash = Spare[first].Dash + looks.Count / Spare.Length };
        }

        return looks;
    }
}
