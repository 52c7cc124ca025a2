using System.Numerics;

namespace Nocsi.IO;

/// <summary>
/// The values of an array in stored order, as real numbers: a complex value is its real part and then its imaginary part.
/// This is all that a format has to supply; axis orders and batches are built on it.
/// </summary>
internal interface INumberSource : IDisposable
{
    /// <summary>Whether the source has ended with a few bytes that it could not hand out.</summary>
    bool HasRemnant { get; }

    /// <summary>Fills a span from the number at <paramref name="first"/> on. Returns a smaller count only at the end.</summary>
    int Read<T>(long first, Span<T> numbers)
        where T : unmanaged, IFloatingPointIeee754<T>;
}
