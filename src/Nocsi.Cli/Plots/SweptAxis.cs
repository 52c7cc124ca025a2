namespace Nocsi.Cli;

/// <summary>The quantities that a sweep can vary.</summary>
internal enum SweptAxis
{
    Snr,
    Antennas,
    BlockLength,
}
