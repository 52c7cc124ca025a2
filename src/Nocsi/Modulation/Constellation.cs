using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>The points that a data slot may carry. A point's index is its bit label, most significant bit first.</summary>
public sealed class Constellation
{
    private readonly Complex[] points;

    private Constellation(string name, Complex[] points)
    {
        Name = name;
        this.points = points;
        BitsPerSymbol = BitOperations.Log2((uint)points.Length - 1) + 1;
        Geometry = new ConstellationGeometry(points);
    }

    /// <summary>+1 for bit 0 and -1 for bit 1.</summary>
    public static Constellation Bpsk { get; } = new("bpsk", [1, -1]);

    /// <summary>QPSK of unit energy, with the labels of 3GPP TS 38.211.</summary>
    public static Constellation Qpsk { get; } = new("qpsk", SquareQam(bitsPerAxis: 1));

    /// <summary>8-PSK: <c>exp(2 pi j k / 8)</c> has the label <c>k xor (k >> 1)</c>.</summary>
    public static Constellation Psk8 { get; } = new("8psk", GrayPsk8());

    /// <summary>16-QAM of unit mean energy, with the labels of 3GPP TS 38.211.</summary>
    public static Constellation Qam16 { get; } = new("16qam", SquareQam(bitsPerAxis: 2));

    /// <summary>64-QAM of unit mean energy, with the labels of 3GPP TS 38.211.</summary>
    public static Constellation Qam64 { get; } = new("64qam", SquareQam(bitsPerAxis: 3));

    /// <summary>256-QAM of unit mean energy, with the labels of 3GPP TS 38.211.</summary>
    public static Constellation Qam256 { get; } = new("256qam", SquareQam(bitsPerAxis: 4));

    /// <summary>The name that <see cref="Parse"/> takes, or <c>custom</c> for a free point set.</summary>
    public string Name { get; }

    /// <summary>The points, by index.</summary>
    public ReadOnlySpan<Complex> Points => points;

    /// <summary>The length of a bit label: log2 of the number of points, rounded up.</summary>
    public int BitsPerSymbol { get; }

    /// <summary>
    /// The default pilot value: the point of most energy, and among those the one furthest to the right, then up.
    /// </summary>
    public Complex Corner => points[Geometry.CornerIndex];

    /// <summary>The constellations that have a name, by rising size.</summary>
    public static IReadOnlyList<Constellation> Standard { get; } = [Bpsk, Qpsk, Psk8, Qam16, Qam64, Qam256];

    internal ConstellationGeometry Geometry { get; }

    /// <summary>Finds a standard constellation by name. Case and hyphens are ignored, and <c>QAM16</c> is <c>16qam</c>.</summary>
    /// <exception cref="InvalidInputException">The name is unknown.</exception>
    public static Constellation Parse(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return Names.Fold(name) switch
        {
            "bpsk" or "2psk" or "psk2" => Bpsk,
            "qpsk" or "4qam" or "qam4" => Qpsk,
            "8psk" or "psk8" => Psk8,
            "16qam" or "qam16" => Qam16,
            "64qam" or "qam64" => Qam64,
            "256qam" or "qam256" => Qam256,
            _ => throw new InvalidInputException(
                $"Unknown modulation '{name}'. Use one of: {string.Join(", ", Standard.Select(known => known.Name))}."),
        };
    }

    /// <summary>Makes a constellation of 2 to 256 distinct points, used as given: neither scaled nor reordered.</summary>
    /// <exception cref="InvalidInputException">The points are too few, too many, repeated or not finite.</exception>
    public static Constellation FromPoints(ReadOnlySpan<Complex> points)
    {
        if (points.Length < 2 || points.Length > Limits.Points)
        {
            throw new InvalidInputException(
                $"The constellation has {points.Length} points. Give from 2 up to the limit of {Limits.Points}.");
        }

        double largest = 0;
        for (int index = 0; index < points.Length; index++)
        {
            if (!Complex.IsFinite(points[index]))
                throw new InvalidInputException($"Constellation point {index} is NaN or infinite. Give finite points.");
            if (points[..index].IndexOf(points[index]) is >= 0 and var twin)
                throw new InvalidInputException($"Constellation points {twin} and {index} are equal. Give each point once.");
            largest = Math.Max(largest, points[index].Magnitude);
        }

        if (largest is > Limits.SymbolMagnitude or < 1 / Limits.SymbolMagnitude)
            throw new InvalidInputException("The constellation's size is outside the limits of 1e-30 and 1e30. Rescale it.");
        return new Constellation("custom", points.ToArray());
    }

    /// <summary>The index of the point nearest to <paramref name="value"/>.</summary>
    public int Nearest(Complex value) => Geometry.Nearest(value);

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>For a standard's own points, which <see cref="Parse"/> does not offer.</summary>
    internal static Constellation Named(string name, Complex[] points) => new(name, points);

    // Even bits choose the real level and odd bits the imaginary one; each later bit folds the axis once more.
    private static Complex[] SquareQam(int bitsPerAxis)
    {
        var levels = new Complex[1 << (2 * bitsPerAxis)];
        for (int label = 0; label < levels.Length; label++)
            levels[label] = new Complex(Level(label >> 1), Level(label));
        double scale = Math.Sqrt(levels.Average(point => point.Energy()));
        return [.. levels.Select(point => point / scale)];

        int Level(int bits)
        {
            int level = 0;
            for (int depth = 0; depth < bitsPerAxis; depth++)
                level = (1 - 2 * ((bits >> (2 * depth)) & 1)) * ((1 << depth) - level);
            return level;
        }
    }

    private static Complex[] GrayPsk8()
    {
        var ring = new Complex[8];
        for (int k = 0; k < ring.Length; k++)
            ring[k ^ (k >> 1)] = new Complex(double.CosPi(k / 4.0), double.SinPi(k / 4.0));
        return ring;
    }
}
