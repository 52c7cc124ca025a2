namespace Nocsi.IO;

/// <summary>The entries of a log that were left out for one cause.</summary>
/// <param name="Cause">A clause, such as "the dump ends before the slot does".</param>
/// <param name="Count">Their number.</param>
/// <param name="FirstLine">The line of the first, from 1.</param>
public sealed record SkippedEntries(string Cause, long Count, long FirstLine)
{
    /// <summary>The count, the line and the cause, as a sentence.</summary>
    public override string ToString() =>
        $"Skipped {(Count == 1 ? "1 entry, on" : $"{Count} entries, the first on")} line {FirstLine}: {Cause}.";
}
