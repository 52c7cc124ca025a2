namespace Nocsi.Grids;

/// <summary>How a receiver finds the channel of a grid. None of them proves anything.</summary>
public enum GridMethod
{
    /// <summary>From the pilots, the data and a decoder's feedback, in turns with the symbols.</summary>
    Joint,

    /// <summary>The linear MMSE estimate from the pilots alone.</summary>
    Lmmse,

    /// <summary>Least squares at the pilots, and straight lines between them.</summary>
    Ls,

    /// <summary>The true channel is given, as only a simulation can.</summary>
    PerfectCsi,
}
