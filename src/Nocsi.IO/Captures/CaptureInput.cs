namespace Nocsi.IO;

/// <summary>The samples of a <see cref="PuschCapture"/>: files, or grids or a waveform in memory.</summary>
public sealed class CaptureInput
{
    private CaptureInput()
    {
    }

    internal IReadOnlyList<string> Paths { get; private init; } = [];

    internal ReadOnlyMemory<Complex32> Samples { get; private init; }

    internal int Antennas { get; private init; }

    /// <summary>Set where the samples are grids.</summary>
    internal SlotShape? Grid { get; private init; }

    /// <summary>One file of grids or of a waveform, a raw file for each antenna, or srsRAN's dump. They are streamed.</summary>
    public static CaptureInput FromFiles(params string[] paths) => paths is [_, ..]
        ? new() { Paths = [.. paths] }
        : throw new InvalidInputException("The capture has no file. Give one.");

    /// <summary>Grids <c>[block, antenna, symbol, subcarrier]</c>. They are not changed.</summary>
    /// <exception cref="InvalidInputException">The samples are not whole slots of this shape.</exception>
    public static CaptureInput FromGrids(ReadOnlyMemory<Complex32> grids, SlotShape shape) =>
        shape is { Antennas: > 0, Symbols: > 0, Subcarriers: > 0 }
        && (double)shape.Antennas * shape.Symbols * shape.Subcarriers <= Array.MaxLength && grids.Length % shape.Length == 0
            ? new() { Samples = grids, Antennas = shape.Antennas, Grid = shape }
            : throw new InvalidInputException(
                $"{grids.Length} samples are not whole slots of [antenna, symbol, subcarrier] = " +
                $"[{shape.Antennas}, {shape.Symbols}, {shape.Subcarriers}]. Check the grid's shape.");

    /// <summary>A waveform <c>[antenna, time]</c>.</summary>
    public static CaptureInput FromWaveform(ReadOnlyMemory<Complex32> samples, int antennas) =>
        new() { Samples = samples, Antennas = antennas };
}

/// <summary>The size of one slot's grid.</summary>
/// <param name="Antennas">The number of receive antennas.</param>
/// <param name="Symbols">The OFDM symbols, from the start of the slot.</param>
/// <param name="Subcarriers">The grid's width.</param>
public readonly record struct SlotShape(int Antennas, int Symbols, int Subcarriers)
{
    /// <summary>The number of samples.</summary>
    public int Length => Antennas * Symbols * Subcarriers;
}
