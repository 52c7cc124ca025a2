namespace Nocsi.IO;

/// <summary>What the user says about raw samples, which do not describe themselves.</summary>
internal sealed record SampleStreamOptions
{
    /// <summary><c>--format</c>: a type such as <c>cf32</c>. By default the file's extension gives it.</summary>
    public string? Format { get; init; }

    /// <summary><c>--antennas</c>: how many are interleaved.</summary>
    public int? Antennas { get; init; }

    /// <summary><c>--offset</c>: how many samples of each antenna to skip. It applies to SigMF too.</summary>
    public long Offset { get; init; }

    /// <summary><c>--header-bytes</c>: how many bytes of each file come before its first sample.</summary>
    public long HeaderBytes { get; init; }
}
