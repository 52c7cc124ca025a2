namespace Nocsi.IO;

/// <summary>The names that records and table columns give to the two parts of a complex number.</summary>
internal static class ComplexParts
{
    public static readonly IReadOnlyList<(string Real, string Imaginary)> Names =
    [
        ("real", "imaginary"), ("real", "imag"), ("re", "im"), ("r", "i"), ("i", "q"), ("inphase", "quadrature"),
    ];

    public static bool ArePair(string real, string imaginary) =>
        Names.Contains((Nocsi.Names.Fold(real), Nocsi.Names.Fold(imaginary)));
}
