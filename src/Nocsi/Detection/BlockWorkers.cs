namespace Nocsi;

/// <summary>Chooses the worker for a detector's settings.</summary>
internal static class BlockWorkers
{
    public static IBlockWorker Create(DetectorKind kind, Constellation constellation, int slots, int users, DetectorOptions options) =>
        kind is DetectorKind.Ml or DetectorKind.Fast or DetectorKind.Sphere or DetectorKind.Tsa or DetectorKind.Exhaustive && users == 1
            ? Exact.ExactWorkers.Create(kind, constellation, slots, options)
            : throw new NotSupportedException();
}
