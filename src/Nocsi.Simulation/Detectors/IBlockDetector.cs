namespace Nocsi.Simulation;

/// <summary>
/// A detector of your own, for <see cref="Scenario.CustomDetectors"/>. It sees the same blocks as the built-in ones.
/// </summary>
public interface IBlockDetector
{
    /// <summary>Its name in the results: a letter or digit, then letters, digits, spaces and <c>+ - _ . =</c>.</summary>
    string Name { get; }

    /// <summary>Decides one block. Several threads call this at once, and equal blocks must get equal decisions.</summary>
    /// <param name="block">What a receiver knows.</param>
    /// <param name="indices">
    /// <c>[user, slot]</c>: receives each symbol's index in the constellation. Pilot slots are not read.
    /// </param>
    void Detect(ReceivedBlock block, Span<int> indices);
}
