namespace Nocsi;

/// <summary>A sign that the samples do not fit the model, so that proofs and LLRs are not to be trusted.</summary>
/// <param name="Code">The likely cause, for scripts: one of the constants of this type.</param>
/// <param name="Message">For people: what was seen, its likely cause and its fix.</param>
public sealed record FitWarning(string Code, string Message)
{
    /// <summary>The antennas' noise is not equally strong.</summary>
    public const string UnequalNoise = "unequal-noise";

    /// <summary>Something other than the users reaches several antennas at once.</summary>
    public const string Interference = "interference";

    /// <summary>A constant is added to the samples.</summary>
    public const string DcOffset = "dc-offset";

    /// <summary>The pilots that were sent have other values, or lie elsewhere.</summary>
    public const string Pilots = "pilots";

    /// <summary>The data comes from another constellation.</summary>
    public const string Constellation = "constellation";

    /// <summary>I and Q are exchanged.</summary>
    public const string Mirrored = "mirrored";

    /// <summary>The axes of the samples are in another order.</summary>
    public const string Axes = "axes";

    /// <summary>The channel changes within a block.</summary>
    public const string Drift = "drift";

    /// <summary>Some antennas of a recording start later than the others.</summary>
    public const string AntennaDelay = "antenna-delay";

    /// <summary>Samples are missing from a recording.</summary>
    public const string DroppedSamples = "dropped-samples";

    /// <summary>The DM-RS of a 5G grant was not found.</summary>
    public const string NoDmrs = "no-dmrs";

    /// <summary>A 5G transport block fails its CRC, though its DM-RS was found.</summary>
    public const string Crc = "crc";

    /// <summary>A value seems to be in another unit than it should.</summary>
    public const string Unit = "unit";

    /// <summary>Parts of a grid are damaged. The joint receiver has allowed for them, so its results stand.</summary>
    public const string Damage = "damage";

    /// <summary>The samples do not fit, and the cause is not known.</summary>
    public const string Misfit = "misfit";

    private readonly (Advice Cause, Advice Fix, Advice Whole)? parts;

    /// <param name="code">One of the constants of this type.</param>
    /// <param name="cause">What was seen, and its likely cause.</param>
    /// <param name="fix">What to do about it.</param>
    /// <param name="consequence">What the fault means for the results.</param>
    internal FitWarning(string code, Advice cause, Advice fix, string consequence = "")
        : this(code, Advice.Join(cause, fix, consequence).ToString()) =>
        parts = (cause, fix, Advice.Join(cause, fix, consequence));

    /// <summary>What was seen, and its likely cause.</summary>
    public Advice Cause => Parts.Cause;

    /// <summary>What to do. Its <see cref="Advice.Fixes"/> has the settings and their values, where those are known.</summary>
    public Advice Fix => Parts.Fix;

    // A warning that a caller made, or copied with another message, is all cause.
    private (Advice Cause, Advice Fix, Advice Whole) Parts =>
        parts is { } known && known.Whole.ToString() == Message ? known : (Message, "", Message);

    /// <summary>The <see cref="Message"/>, with its settings in a front end's terms.</summary>
    public string MessageIn(Wording wording) => Parts.Whole.In(wording);

    /// <summary>Warnings are equal if their codes and messages are.</summary>
    public bool Equals(FitWarning? other) => Code == other?.Code && Message == other.Message;

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Code, Message);
}
