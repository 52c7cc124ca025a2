using System.Numerics;

namespace Nocsi.Ofdm;

/// <summary>A header symbol with the antennas combined, and its noise variance.</summary>
internal readonly record struct HeaderSymbol(Complex Value, double Variance);

/// <summary>What was found in a part of a burst, valid until the next is detected.</summary>
/// <param name="Found">The whitened blocks' result, without the header's slots.</param>
/// <param name="Combined"><c>[block, user, slot]</c>, likewise: the symbols before any decision.</param>
/// <param name="Header"><c>[block, user, header slot]</c>.</param>
internal sealed record DetectedPart(DetectionResult Found, Complex[] Combined, HeaderSymbol[] Header);

/// <summary>
/// Detects the parts of bursts, in order. The header has a constellation of its own, so it stays out of the detection, and is
/// then combined with the channel that was found.
/// </summary>
internal interface IPartDetector
{
    DetectedPart Detect(BurstPart part);
}
