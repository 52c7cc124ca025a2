using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Cli;

/// <summary>The value of <c>--noise</c>: <c>white</c>, <c>estimate</c>, or a file.</summary>
internal sealed class NoiseChoice(string text)
{
    public bool IsWhite => text.Equals("white", StringComparison.OrdinalIgnoreCase);

    public bool IsEstimate => text.Equals("estimate", StringComparison.OrdinalIgnoreCase);

    public string? Path => IsWhite || IsEstimate ? null : text;

    public static NoiseChoice Parse(string text)
    {
        // A bare word that names no file is more likely a slip than a path.
        var choice = new NoiseChoice(text);
        return choice.Path is null || text.AsSpan().ContainsAny("./") || File.Exists(text)
            ? choice
            : throw new InvalidInputException($"Unknown noise '{text}'. Use white, estimate, or a file with the covariance.");
    }

    /// <summary>
    /// Reads a covariance <c>[antenna, antenna]</c> or variances <c>[antenna]</c>, and a DC offset if there is one.
    /// </summary>
    public static NoiseModel Read(ArrayFile file, int antennas, Terminal terminal)
    {
        StoredArray array = file.Choose("covariance", "noise_covariance", "noise");
        var vector = new WantedAxis(AxisOrder.Antenna, antennas);
        bool isDiagonal = array.FittingOrders(vector).Any(order => !order.Has(AxisOrder.Iq));
        Complex[] values = ReadAll(array, isDiagonal ? [vector] : [new("row", antennas), new("column", antennas)]);
        StoredArray? offset = file.Find("dc_offset");
        terminal.Say($"Taking the noise from {array}{(offset is null ? "" : $" and {offset}")}.");

        // The variance of one antenna is its whole covariance.
        if (!isDiagonal || antennas == 1)
            return NoiseModel.FromCovariance(values, offset is null ? [] : ReadAll(offset, vector));
        if (offset is not null || values.Any(value => Math.Abs(value.Imaginary) > 1e-6 * Math.Abs(value.Real)))
        {
            throw new InvalidInputException(
                $"{array.Subject} is a vector. Give real variances alone, or the covariance [antenna, antenna].");
        }

        return NoiseModel.FromVariances([.. values.Select(value => value.Real)]);
    }

    private static Complex[] ReadAll(StoredArray array, params WantedAxis[] axes)
    {
        using ArrayReader reader = array.Open(axes);
        return reader.ReadAll();
    }
}
