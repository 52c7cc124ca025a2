using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// A band's channel as a few modes in time: <c>h[antenna, row, column] = sum over modes of time[mode, row] line[antenna, mode,
/// column]</c>.
/// </summary>
internal interface IChannelModes
{
    /// <summary>Changes whenever the modes in time do.</summary>
    long Version { get; }

    int Modes(int user);

    /// <summary><c>[mode, row]</c>.</summary>
    Planes Time(int user);

    /// <summary>Writes one vector of a mode's line, from this column on, into each row of <c>[antenna, lane]</c>.</summary>
    void WriteLine(int user, int mode, int column, Planes target);
}
