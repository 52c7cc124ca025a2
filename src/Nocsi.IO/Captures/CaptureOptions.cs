namespace Nocsi.IO;

/// <summary>How to read and decode a <see cref="PuschCapture"/>. The properties are the options of <c>nocsi decode</c>.</summary>
public sealed record CaptureOptions
{
    /// <summary><c>joint</c>, <c>lmmse</c> or <c>ls</c>.</summary>
    public DetectorKind Detector { get; init; } = DetectorKind.Joint;

    /// <summary>How many slots may be decoded at once. Results do not depend on it.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>Whether results have the channel, the equalised symbols and the LLRs.</summary>
    public bool Details { get; init; }

    /// <summary>In kHz, where the file of the grants does not hold it.</summary>
    public int? SubcarrierSpacing { get; init; }

    /// <summary>The first slot's number in its frame, in place of a grant file's.</summary>
    public int? Slot { get; init; }

    /// <summary>What each further slot adds to that number, in place of a grant file's.</summary>
    public int? SlotStep { get; init; }

    /// <summary>The carrier's width in resource blocks: for an FFT's bins, a waveform, and grids with no header.</summary>
    public int? Prbs { get; init; }

    /// <summary>Whether a grid's last axis is an FFT's bins, of which bin 0 is the carrier's middle subcarrier.</summary>
    public bool FftOrder { get; init; }

    /// <summary>In Hz: removes the phase of TS 38.211, 5.4. 0 means none. By default a SigMF waveform's own, or none.</summary>
    public double? Carrier { get; init; }

    /// <summary>Whether to undo exchanged I and Q.</summary>
    public bool Mirror { get; init; }

    /// <summary>Whether a file holds samples in time.</summary>
    public bool Waveform { get; init; }

    /// <summary>That of a waveform, in Hz. By default SigMF's own.</summary>
    public double? SampleRate { get; init; }

    /// <summary>The sample at which a waveform's block 0 starts. By default it is found from the DM-RS.</summary>
    public long? Start { get; init; }

    /// <summary>The type of raw samples, such as <c>cf32</c>. By default the extension tells.</summary>
    public string? Format { get; init; }

    /// <summary>The number of antennas in raw samples.</summary>
    public int? Antennas { get; init; }

    /// <summary>The samples of each antenna to skip in a raw or SigMF recording.</summary>
    public long? Offset { get; init; }

    /// <summary>The bytes to skip at the start of each raw file.</summary>
    public long? HeaderBytes { get; init; }

    /// <summary>The file's array. By default it is the one named <c>received</c>, or the only one that can be meant.</summary>
    public string? Variable { get; init; }

    /// <summary>That array's axis order, such as <c>subcarrier,symbol,antenna</c>.</summary>
    public string? Axes { get; init; }

    /// <summary>The first slot's place in a longer run of repeated grants, for a caller who passes it in pieces.</summary>
    internal long FirstBlock { get; init; }

    /// <summary>Whether <see cref="SubcarrierSpacing"/> replaces a grant file's own, as in the C interface.</summary>
    internal bool ReplacesSpacing { get; init; }

    internal (string Name, bool IsGiven)[] OfWaveforms => [("sample_rate", SampleRate is not null), ("start", Start is not null)];

    internal (string Name, bool IsGiven)[] OfRepeatedGrants =>
        [("slot", Slot is not null), ("slot_step", SlotStep is not null), ("first_block", FirstBlock != 0)];

    internal (string Name, bool IsGiven)[] OfFiles =>
    [
        ("format", Format is not null), ("offset", Offset is not null), ("header_bytes", HeaderBytes is not null),
        ("variable", Variable is not null), ("axes", Axes is not null),
    ];

    /// <summary>The grants with this spacing and these slot numbers, where they are given.</summary>
    internal PuschConfiguration LaidOver(PuschConfiguration given) =>
        new(SubcarrierSpacing ?? given.SubcarrierSpacing, Slot ?? given.Slot, given.Grants, SlotStep ?? given.SlotStep)
        {
            GridFirstPrb = given.GridFirstPrb,
        };

    /// <summary>Refuses an option that would otherwise be passed over in silence.</summary>
    internal static void Refuse(Advice cause, params (string Name, bool IsGiven)[] options)
    {
        if (Array.Find(options, option => option.IsGiven).Name is { } name)
            throw new InvalidInputException($"{Mention.Unset(name)} {cause}");
    }
}
