namespace Nocsi.Exact;

/// <summary>Makes the single-user searches at the vector width that the options ask for.</summary>
internal static class ExactWorkers
{
    public static IBlockWorker Create(DetectorKind kind, Constellation constellation, int slots, DetectorOptions options) =>
        throw new NotSupportedException($"{kind} {constellation} {slots} {options}");
}
