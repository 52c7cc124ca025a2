namespace Nocsi.Exact;

internal static class Tune
{
    public static readonly double A = Get("A", 2.5), B = Get("B", 3000), C = Get("C", 2), D = Get("D", 0.3), E = Get("E", 0.5), F = Get("F", 200), G = Get("G", 0.05), H = Get("H", 0.25), I = Get("I", 12), J = Get("J", 0.03);

    private static double Get(string name, double fallback) =>
        Environment.GetEnvironmentVariable("TUNE_" + name) is { } text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : fallback;
}
