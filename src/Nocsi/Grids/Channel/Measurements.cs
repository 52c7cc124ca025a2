using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>A column's measurements as so many of one precision, and their energy in units of their noise.</summary>
internal readonly record struct Measurement(float Samples, float Precision, float Energy);

/// <summary>The slope and the curvature of the log likelihood in a phase ramp.</summary>
internal record struct RampSlope(double Slope, double Curvature);

/// <summary>
/// Sums what the fits of all bands say about the prior. Taking a column's prior out of its posterior leaves one measurement of
/// the coefficient with a known precision, so any other prior can be scored without a new fit.
/// </summary>
internal sealed unsafe class Measurements<TVector>(ChannelModel model, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // Below this, rounding decides how much the samples have said about a column.
    private const float LeastGain = 1e-4f;

    // The first few vectors of an axis show nearly all of a phase ramp.
    private const int RampVectors = 6;

    private readonly Sums[] sums = new Sums[AntennaGroups.Most * model.MostColumns];
    private readonly RampSlope[] ramps = new RampSlope[2 * model.Users.Length];
    private readonly float* energies = arena.Floats(model.MostColumns);
    private readonly float[] gains = new float[model.MostColumns], priors = new float[model.MostColumns];

    /// <summary>The number of coefficients that the samples have decided, per antenna.</summary>
    public double Freedom { get; private set; }

    public Measurement this[int group, int column]
    {
        [MethodImpl(Jit.Inline)]
        get
        {
            Sums sum = sums[group * model.MostColumns + column];
            double precision = sum.SquaredPrecisions / sum.Precisions;
            return precision > 0
                ? new((float)(sum.Precisions / precision), (float)precision, (float)(sum.Energy / precision))
                : default;
        }
    }

    public RampSlope OfDelay(int user) => ramps[2 * user];

    public RampSlope OfOffset(int user) => ramps[2 * user + 1];

    public void Clear()
    {
        for (int group = 0; group < model.Groups.Count; group++)
            Array.Clear(sums, group * model.MostColumns, model.Columns);
        Array.Clear(ramps);
        Freedom = 0;
    }

    [MethodImpl(Jit.Hot)]
    public void Add(ChannelFit<TVector> fit, bool withRamps)
    {
        Planes coefficients = fit.Coefficients;
        for (int group = 0; group < model.Groups.Count; group++)
        {
            for (nint at = 0; at < model.Columns; at += TVector.Count)
            {
                TVector sum = default;
                for (int antenna = 0; antenna < model.Groups.Antennas; antenna++)
                {
                    sum += model.Groups.Of(antenna) == group
                        ? ComplexLanes<TVector>.Load(coefficients, antenna, at).Energy
                        : default;
                }

                *(TVector*)(energies + at) = sum;
            }

            for (int user = 0; user < model.Users.Length; user++)
            {
                AddColumns(user, group, fit.Posterior);
                if (withRamps)
                    AddRamps(user, group, coefficients);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AddColumns(int index, int group, Posterior<TVector> posterior)
    {
        UserModel user = model.Users[index];
        int size = model.Groups.Size(group);
        for (int mode = 0; mode < user.Modes; mode++)
        {
            for (int vector = 0; vector < user.Count(mode); vector++)
            {
                int column = user.First(mode) + vector;
                float variance = posterior.Variance(group, index, column);
                float prior = priors[column] = user.Prior(group, mode, vector);
                float gain = gains[column] = variance > 0 && 1 - variance / prior > LeastGain ? 1 - variance / prior : 0;
                if (gain == 0)
                    continue;
                double inverse = (double)user.Limit / variance;
                ref Sums sum = ref sums[group * model.MostColumns + column];
                sum.Precisions += size * gain * inverse;
                sum.SquaredPrecisions += size * gain * gain * inverse * inverse;
                sum.Energy += energies[column] * inverse * inverse;
                Freedom += gain * size / model.Groups.Antennas;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AddRamps(int index, int group, Planes coefficients)
    {
        UserModel user = model.Users[index];
        for (int mode = 0; mode < user.Modes; mode++)
        {
            for (int vector = 0; vector < Math.Min(user.Count(mode), RampVectors); vector++)
            {
                int column = user.First(mode) + vector;
                if (mode == 0 && vector + 1 < user.Count(mode))
                {
                    AddRamp(
                        ref ramps[2 * index], group, coefficients, column, column + 1, user.Frequency.Basis.Couplings[vector]);
                }

                if (mode + 1 < user.Modes && vector < user.Count(mode + 1))
                {
                    AddRamp(
                        ref ramps[2 * index + 1], group, coefficients, column, column + user.Count(mode),
                        user.Time.Basis.Couplings[mode]);
                }
            }
        }
    }

    /// <summary>
    /// A phase ramp that is left over shows as each coefficient, times its coupling, 90 degrees on in the next.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void AddRamp(ref RampSlope ramp, int group, Planes coefficients, int column, int next, float coupling)
    {
        double across = 0, size = Math.Tau * coupling, contrast = Math.Max(1 / priors[next] - 1 / priors[column], 0);
        for (int antenna = model.Groups.Antennas - 1; antenna >= 0; antenna--)
        {
            (Complex first, Complex second) = (coefficients[antenna, column], coefficients[antenna, next]);
            across += model.Groups.Of(antenna) == group ? first.Real * second.Imaginary - first.Imaginary * second.Real : 0;
        }

        ramp.Slope += 2 * size * contrast * across;
        ramp.Curvature += 2 * size * size * contrast * gains[next] * energies[column];
    }

    /// <summary>Over antennas and bands. The energy is that of each measurement times its precision.</summary>
    private record struct Sums(double Precisions, double SquaredPrecisions, double Energy);
}
