namespace Nocsi.Kernels;

/// <summary>The largest relative error of one rounded operation.</summary>
internal static class Rounding
{
    public const double Single = 1.0 / (1L << 24);

    public const double Double = 1.0 / (1L << 53);

    /// <summary>
    /// A bound on the error of <c>|R x|^2 / |x|^2</c>, where R is the computed Cholesky factor of a matrix of this size whose
    /// diagonal is at most <paramref name="largest"/>. It covers the factor's backward error and the sums that apply it.
    /// </summary>
    public static double OfFactor(int size, double largest, double unit) => 4.0 * size * (size + 8) * unit * largest;
}
