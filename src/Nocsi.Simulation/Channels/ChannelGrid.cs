using System.Numerics;

namespace Nocsi.Simulation;

/// <summary>
/// One user's gains over antennas, time and frequency, for a <see cref="ChannelModel"/> to fill. The slots of a plain block are
/// the symbols of a single subcarrier, at a spacing of 30 kHz.
/// </summary>
public readonly ref struct ChannelGrid
{
    internal ChannelGrid(GridShape shape, int user, Span<Complex32> values)
    {
        (Shape, User) = (shape, user);
        Values = values;
    }

    /// <summary>Whose gains these are, counted from 0. In a 5G slot each layer is a user, and a neighbour comes last.</summary>
    public int User { get; }

    /// <summary>The number of antennas.</summary>
    public int Antennas => Shape.Antennas;

    /// <summary>The number of steps in time.</summary>
    public int Symbols => Shape.Symbols;

    /// <summary>The number of steps in frequency.</summary>
    public int Subcarriers => Shape.Subcarriers;

    /// <summary>The step in time, in seconds.</summary>
    public double SymbolDuration => Shape.SymbolDuration;

    /// <summary>The step in frequency, in Hz.</summary>
    public double SubcarrierSpacing => Shape.Spacing;

    internal GridShape Shape { get; }

    internal Span<Complex32> Values { get; }

    /// <summary>One gain, which is kept in single precision.</summary>
    /// <exception cref="InvalidInputException">The value is NaN or infinite.</exception>
    public Complex this[int antenna, int symbol, int subcarrier]
    {
        get => Values[Place(antenna, symbol, subcarrier)];
        set => Values[Place(antenna, symbol, subcarrier)] = Complex.IsFinite((Complex32)value)
            ? (Complex32)value
            : throw new InvalidInputException(
                $"The channel model gave {value} for antenna {antenna}, symbol {symbol} and subcarrier {subcarrier}. " +
                "Give finite gains with a mean power of 1.");
    }

    private int Place(int antenna, int symbol, int subcarrier)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)antenna, (uint)Antennas, nameof(antenna));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)symbol, (uint)Symbols, nameof(symbol));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)subcarrier, (uint)Subcarriers, nameof(subcarrier));
        return (antenna * Symbols + symbol) * Subcarriers + subcarrier;
    }
}
