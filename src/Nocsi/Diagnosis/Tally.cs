using Nocsi.Noise;

namespace Nocsi;

/// <summary>A sum of squares of a residual, and the number of independent complex samples in it.</summary>
internal struct Tally
{
    public double Energy { get; private set; }

    public double Freedom { get; private set; }

    public readonly double Mean => Freedom > 0 ? Energy / Freedom : 0;

    public void Add(double energy, double freedom)
    {
        Energy += energy;
        Freedom += freedom;
    }

    /// <summary>Whether the mean is certainly over <paramref name="margin"/> times that of the reference.</summary>
    public readonly bool Exceeds(Tally reference, double margin) =>
        Significance.ToWarn.Exceeds(Mean / reference.Mean / margin, Freedom, reference.Freedom);
}
