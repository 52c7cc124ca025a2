namespace Nocsi.IO;

/// <summary>What the several MATLAB and Octave formats have in common.</summary>
internal static class MatlabArrays
{
    public const string Text = "text";
    public const string Cell = "a cell array";
    public const string Sparse = "a sparse matrix";
    public const string StructArray = "an array of structs";
    public const string Object = "an object or function";

    /// <summary>How deep structs and groups are followed.</summary>
    public const int MaxDepth = 16;

    public static readonly string TooDeep = $"nested past the limit of {MaxDepth} levels";

    /// <summary>
    /// An array stored as all its real parts (plane 0) and then, if it is complex, all its imaginary parts (plane 1).
    /// </summary>
    public static StoredArray Planar(
        string name, long[] shape, NumberType type, bool isComplex, Func<int, INumberSource> openPlane, bool isInPlace = true) =>
        new(name, shape, type, isComplex, () => InterleavedNumbers.OfPlanes(openPlane, isComplex))
        {
            Convention = AxisConvention.BlockLast,
            ColumnMajor = true,
            IsInPlace = isInPlace,
        };
}
