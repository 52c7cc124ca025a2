using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>Moves a user's prior to the power, spreads and phase ramps under which the measurements are likeliest.</summary>
internal sealed unsafe class Evidence<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    // The priors on a spread and on the echoes' share have a deviation of this many rungs: factors of 4 and of 16.
    private const float RungDeviation = 4;

    // The echoes' share halves from rung to rung, and is usually a percent or less.
    private const float UsualEchoRung = 7;

    private readonly ChannelModel model;
    private readonly Measurements<TVector> measurements;
    private readonly float* scores, echoShares;

    public Evidence(ChannelModel model, Measurements<TVector> measurements, Arena arena)
    {
        (this.model, this.measurements) = (model, measurements);
        scores = arena.Floats(AxisBasis.Rungs);
        echoShares = arena.Floats(AxisBasis.Rungs);
        for (int rung = 0; rung < AxisBasis.Rungs; rung++)
            echoShares[rung] = MathF.ScaleB(0.5f, -rung);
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
                    (float samples, float precision, float energy) = measurements[group, user.First(mode) + vector];
                    if (samples == 0)
                        continue;
                    double share = user.Time.Share(mode) * user.Frequency.Share(vector);
                    double root = share * precision / (1 + user.Power(group) * share * precision);
                    double weight = root * root / precision;
                    seen += weight * (energy - samples);
                    expected += weight * samples * share * precision;
                    scatter += weight * weight * samples;
                }
            }

            // A user too weak to measure keeps half the measurement's deviation, so that its data still has a say.
            if (expected > 0)
                user.SetPower(group, Math.Max(seen, Math.Sqrt(scatter) / 2) / expected);
        }

        user.AveragePowers(model.Groups);
    }

    /// <summary>Moves a user's spreads and phase ramps. Returns the larger step of a spread, in rungs.</summary>
    public int LearnShape(int index)
    {
        UserModel user = model.Users[index];
        LearnRamp(user.Frequency, measurements.OfDelay(index));
        LearnRamp(user.Time, measurements.OfOffset(index));
        if (user.Frequency.LearnsEchoes)
            user.Frequency.EchoShare = echoShares[Likeliest(user, user.Frequency, ofEchoes: true)];
        return Math.Max(LearnSpread(user, user.Frequency), LearnSpread(user, user.Time));
    }

    /// <summary>The logarithm of how much likelier the samples are with this user than without.</summary>
    [MethodImpl(Jit.Hot)]
    public float Presence(UserModel user)
    {
        float sum = 0;
        for (int group = 0; group < model.Groups.Count; group++)
        {
            for (int mode = 0; mode < user.Modes; mode++)
            {
                for (int vector = 0; vector < user.Count(mode); vector++)
                {
                    (float samples, float precision, float energy) = measurements[group, user.First(mode) + vector];
                    float snr = user.Power(group) * precision * user.Time.Share(mode) * user.Frequency.Share(vector);
                    sum += energy * snr / (1 + snr) - samples * MathF.Log(1 + snr);
                }
            }
        }

        return sum;
    }

    /// <summary>One step of Newton's method, of at most half a cycle across the axis.</summary>
    private static void LearnRamp(AxisModel axis, RampSlope ramp)
    {
        double prior = 2 / (axis.Axis.UsualRamp * axis.Axis.UsualRamp + axis.Ramp * axis.Ramp), most = 0.5 / axis.Basis.Length;
        if (axis.LearnsRamp && ramp.Curvature > 0)
            axis.Ramp += Math.Clamp((ramp.Slope - prior * axis.Ramp) / (ramp.Curvature + prior), -most, most);
    }

    private int LearnSpread(UserModel user, AxisModel axis)
    {
        int before = axis.Rung;
        if (axis.LearnsSpread)
            axis.Rung = Likeliest(user, axis, ofEchoes: false);
        return Math.Abs(axis.Rung - before);
    }

    /// <summary>Scores all rungs of an axis's spread, or of its echoes' share, a lane for each.</summary>
    [MethodImpl(Jit.Hot)]
    private int Likeliest(UserModel user, AxisModel axis, bool ofEchoes)
    {
        new Span<float>(scores, AxisBasis.Rungs).Clear();
        for (int mode = 0; mode < user.Modes; mode++)
        {
            for (int vector = 0; vector < user.Count(mode); vector++)
            {
                (int own, float other) =
                    axis == user.Time ? (mode, user.Frequency.Share(vector)) : (vector, user.Time.Share(mode));
                float* shares = axis.Basis.Shares(own);
                (float start, float slope) = ofEchoes
                    ? (shares[axis.Rung], axis.ShareOfEchoes(own) - shares[axis.Rung])
                    : (axis.EchoShare * axis.ShareOfEchoes(own), 1 - axis.EchoShare);
                for (int group = 0; group < model.Groups.Count; group++)
                {
                    Score(
                        measurements[group, user.First(mode) + vector], user.Power(group) * other, start, slope,
                        ofEchoes ? echoShares : shares);
                }
            }
        }

        (int likeliest, float best) = (0, float.NegativeInfinity);
        for (int rung = 0; rung < AxisBasis.Rungs; rung++)
        {
            float distance = (rung - (ofEchoes ? UsualEchoRung : axis.UsualRung)) / RungDeviation;
            if (scores[rung] - distance * distance / 2 is var score && score > best)
                (likeliest, best) = (rung, score);
        }

        return likeliest;
    }

    /// <summary>Adds the log likelihood of one column, whose variance is <c>power (start + slope ladder[rung])</c>.</summary>
    [MethodImpl(Jit.Inline)]
    private void Score(Measurement seen, float power, float start, float slope, float* ladder)
    {
        float snr = power * seen.Precision;
        for (nint rung = 0; rung < AxisBasis.Rungs; rung += TVector.Count)
        {
            TVector variance =
                TVector.AddProduct(TVector.Splat(1 + snr * start), *(TVector*)(ladder + rung), TVector.Splat(snr * slope));
            *(TVector*)(scores + rung) -=
                TVector.Splat(seen.Energy) / variance + TVector.Splat(seen.Samples) * LaneMath<TVector>.Log(variance);
        }
    }
}
