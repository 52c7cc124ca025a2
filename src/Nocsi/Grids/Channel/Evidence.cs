using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Learns each user's power, spreads and turns from the fits of all bands. Taking a column's prior out of its posterior leaves
/// one measurement of the coefficient with a known precision, so any other prior can be scored without a new fit.
/// </summary>
internal sealed unsafe class Evidence<TVector>(ChannelModel model, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // The prior on a spread has a deviation of this many rungs, a factor of 4.
    private const float RungDeviation = 4;

    // Below this, rounding decides how much the samples have said about a column.
    private const float LeastGain = 1e-4f;

    private readonly Column[] columns = new Column[AntennaGroups.Most * model.MostColumns];
    private readonly (double Pull, double Weight)[] turns = new (double, double)[2 * model.Users.Length];
    private readonly float* scores = arena.Floats(AxisBasis.Rungs);
    private readonly float* energies = arena.Floats(model.MostColumns);

    /// <summary>The number of coefficients that the samples have decided, per antenna.</summary>
    public double Freedom { get; private set; }

    public void Clear()
    {
        for (int group = 0; group < model.Groups.Count; group++)
            Array.Clear(columns, group * model.MostColumns, model.Columns);
        Array.Clear(turns);
        Freedom = 0;
    }

    [MethodImpl(Jit.Hot)]
    public void Add(ChannelFit<TVector> fit)
    {
        Planes coefficients = fit.Coefficients;
        for (int group = 0; group < model.Groups.Count; group++)
        {
            for (nint at = 0; at < model.Columns; at += TVector.Count)
            {
                TVector sum = default;
                for (int antenna = 0; antenna < model.Groups.Antennas; antenna++)
                    sum += model.Groups.Of(antenna) == group ? ComplexLanes<TVector>.Load(coefficients, antenna, at).Energy : default;
                *(TVector*)(energies + at) = sum;
            }

            foreach (UserModel user in model.Users)
                AddColumns(user, group, fit.Posterior.Covariance(group));
        }

        for (int index = 0; index < model.Users.Length; index++)
        {
            UserModel user = model.Users[index];
            for (int vector = 0; vector + 1 < user.Count(0); vector++)
                AddTurn(2 * index, coefficients, user.First(0) + vector, 1, user.Frequency.Basis.Couplings[vector]);
            for (int mode = 0; mode + 1 < user.Modes; mode++)
            {
                for (int vector = 0; vector < Math.Min(user.Count(mode), user.Count(mode + 1)); vector++)
                    AddTurn(2 * index + 1, coefficients, user.First(mode) + vector, user.Count(mode), user.Time.Basis.Couplings[mode]);
            }
        }
    }

    /// <summary>Moves a user's powers to what its strong columns show.</summary>
    [MethodImpl(Jit.Hot)]
    public void LearnPowers(UserModel user)
    {
        for (int group = 0; group < model.Groups.Count; group++)
        {
            (double seen, double expected, double scatter) = (0, 0, 0);
            for (int mode = 0; mode < user.Modes; mode++)
            {
                for (int vector = 0; vector < user.Count(mode); vector++)
                {
                    (float samples, float precision, float energy) = At(group, user.First(mode) + vector);
                    double share = user.Time.Share(mode) * user.Frequency.Share(vector);
                    double weight = share * precision / (1 + user.Power(group) * share * precision);
                    weight *= weight;
                    if (samples == 0)
                        continue;
                    seen += weight * (energy - samples) / precision;
                    expected += weight * samples * share;
                    scatter += weight * weight * samples / precision / precision;
                }
            }

            // A user too weak to measure keeps half the measurement's deviation, so that its data still has a say.
            if (expected > 0)
                user.SetPower(group, Math.Max(seen, Math.Sqrt(scatter) / 2) / expected);
        }

        user.AveragePowers(model.Groups);
    }

    /// <summary>Moves a user's spreads to their likeliest rungs and its turns to their middles. Returns the larger step in rungs.</summary>
    public int LearnShape(int index)
    {
        UserModel user = model.Users[index];
        return Math.Max(Learn(user, user.Frequency, turns[2 * index]), Learn(user, user.Time, turns[2 * index + 1]));
    }

    /// <summary>The logarithm of how much likelier the samples are with this user than without.</summary>
    public float Presence(UserModel user)
    {
        Score(user, user.Frequency);
        double withoutUser = 0;
        for (int group = 0; group < model.Groups.Count; group++)
        {
            for (int column = user.First(0); column < user.First(user.Modes); column++)
                withoutUser -= At(group, column).Energy;
        }

        return (float)(scores[user.Frequency.Rung] - withoutUser);
    }

    private int Learn(UserModel user, AxisModel axis, (double Pull, double Weight) turn)
    {
        if (axis.LearnsTurn && turn.Weight > 0)
            axis.Turn += Math.Clamp(turn.Pull / (Math.Tau * turn.Weight), -0.5 / axis.Basis.Length, 0.5 / axis.Basis.Length);
        if (!axis.LearnsSpread)
            return 0;

        Score(user, axis);
        (int before, float best) = (axis.Rung, float.NegativeInfinity);
        for (int rung = 0; rung < AxisBasis.Rungs; rung++)
        {
            float distance = (rung - axis.UsualRung) / RungDeviation, score = scores[rung] - distance * distance / 2;
            if (score > best)
                (best, axis.Rung) = (score, rung);
        }

        return Math.Abs(axis.Rung - before);
    }

    /// <summary>Fills the scores with the log likelihood of each rung of one axis.</summary>
    [MethodImpl(Jit.Hot)]
    private void Score(UserModel user, AxisModel axis)
    {
        new Span<float>(scores, AxisBasis.Rungs).Clear();
        for (int group = 0; group < model.Groups.Count; group++)
        {
            for (int mode = 0; mode < user.Modes; mode++)
            {
                for (int vector = 0; vector < user.Count(mode); vector++)
                {
                    (float samples, float precision, float energy) = At(group, user.First(mode) + vector);
                    float* shares = axis.Basis.Shares(axis == user.Time ? mode : vector);
                    float snr = user.Power(group) * precision * (axis == user.Time ? user.Frequency.Share(vector) : user.Time.Share(mode));
                    for (nint rung = 0; rung < AxisBasis.Rungs; rung += TVector.Count)
                    {
                        TVector variance = TVector.AddProduct(TVector.Splat(1), *(TVector*)(shares + rung), TVector.Splat(snr));
                        *(TVector*)(scores + rung) -=
                            TVector.Splat(energy) / variance + TVector.Splat(samples) * LaneMath<TVector>.Log(variance);
                    }
                }
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AddColumns(UserModel user, int group, Planes covariance)
    {
        int size = model.Groups.Size(group);
        for (int mode = 0; mode < user.Modes; mode++)
        {
            for (int vector = 0; vector < user.Count(mode); vector++)
            {
                int index = user.First(mode) + vector;
                double variance = covariance[index, index].Real, gain = 1 - variance / user.Prior(group, mode, vector);
                if (!(gain > LeastGain && variance > 0))
                    continue;
                ref Column column = ref columns[group * model.MostColumns + index];
                column.Precisions += size * gain / variance;
                column.SquaredPrecisions += size * gain * gain / (variance * variance);
                column.Energy += energies[index] / (variance * variance);
                Freedom += gain * size / model.Groups.Antennas;
            }
        }
    }

    /// <summary>A turn that is left over shows as each coefficient, times its coupling, a quarter turn on in the next.</summary>
    [MethodImpl(Jit.Hot)]
    private void AddTurn(int index, Planes coefficients, int column, int step, float coupling)
    {
        (double pull, double weight) = (0, 0);
        for (int antenna = model.Groups.Antennas - 1; antenna >= 0; antenna--)
        {
            (Complex first, Complex next) = (coefficients[antenna, column], coefficients[antenna, column + step]);
            pull += first.Real * next.Imaginary - first.Imaginary * next.Real;
            weight += first.Energy();
        }

        turns[index].Pull += coupling * pull;
        turns[index].Weight += coupling * coupling * weight;
    }

    /// <summary>A column's measurements as so many of one precision, and their energy in units of their noise.</summary>
    [MethodImpl(Jit.Inline)]
    private (float Samples, float Precision, float Energy) At(int group, int index)
    {
        Column column = columns[group * model.MostColumns + index];
        double precision = column.SquaredPrecisions / column.Precisions;
        return precision > 0 ? ((float)(column.Precisions / precision), (float)precision, (float)(column.Energy / precision)) : default;
    }

    /// <summary>Sums over antennas and bands. The energy is that of each measurement times its precision.</summary>
    private record struct Column(double Precisions, double SquaredPrecisions, double Energy);
}
