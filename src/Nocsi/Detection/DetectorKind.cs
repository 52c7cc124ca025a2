namespace Nocsi;

/// <summary>The ways to detect a block.</summary>
public enum DetectorKind
{
    /// <summary>Exact maximum likelihood, by the fastest route for each block.</summary>
    Ml,

    /// <summary>The paper's sphere decoder, with its radius rules and node counts.</summary>
    Sphere,

    /// <summary>The paper's best-first tree search, with its node counts.</summary>
    Tsa,

    /// <summary>Every sequence in turn. For tests and teaching.</summary>
    Exhaustive,

    /// <summary>The first guess of <see cref="Ml"/> alone: bounded time, no proof.</summary>
    Fast,

    /// <summary>A least-squares channel from the pilots, then slicing.</summary>
    Ls,

    /// <summary>An MMSE channel from the pilots, then slicing.</summary>
    Mmse,

    /// <summary><see cref="Ls"/>, estimating the channel again from its decisions until they settle.</summary>
    LsIterative,

    /// <summary><see cref="Mmse"/>, estimating the channel again from its decisions until they settle.</summary>
    MmseIterative,

    /// <summary>
    /// The paper's scheme for several users: cancel the others and detect each exactly, in rounds. Never proven.
    /// </summary>
    MlIterative,

    /// <summary>For a channel that drifts over the slots: it is followed in turns with the symbols. Never proven.</summary>
    Joint,

    /// <summary>Exact maximum likelihood on a Gaussian channel that fades over the slots. For one user and PSK.</summary>
    MlFading,

    /// <summary>Each step of phase from the two slots at its ends alone. For one user and PSK. Never proven.</summary>
    Dpsk,
}
