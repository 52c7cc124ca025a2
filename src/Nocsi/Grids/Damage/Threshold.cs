using Nocsi.Noise;

namespace Nocsi.Grids;

/// <summary>What counts as damage: it must be no chance, and large enough to matter.</summary>
/// <param name="Significance">For the slot's tests together.</param>
/// <param name="Margin">The least factor on the noise that matters.</param>
internal readonly record struct Threshold(Significance Significance, float Margin)
{
    /// <summary>Anything 30 dB below the signal is harmless even to 256-QAM.</summary>
    public const float HarmlessShare = 1e-3f;

    /// <summary>Noise that is off by less than 3 dB costs a decoder next to nothing.</summary>
    public const float HarmlessFactor = 2;

    public bool StandsOut(double ratio, double samples, double usualSamples) =>
        ratio > Margin && Significance.Exceeds(ratio, samples, usualSamples);
}
