namespace Nocsi.IO;

/// <summary>Which axis order an array is taken to have when the user gives none.</summary>
internal enum AxisConvention
{
    /// <summary>NumPy, HDF5 and CSV: <c>block,antenna,slot</c>.</summary>
    BlockFirst,

    /// <summary>
    /// MATLAB and Octave: <c>antenna,slot,block</c>. Arrays have at least two axes, and lose trailing ones of length 1.
    /// </summary>
    BlockLast,

    /// <summary>SigMF and raw samples: <c>time,antenna</c>, cut into blocks by <c>--block-length</c>.</summary>
    SampleStream,
}
