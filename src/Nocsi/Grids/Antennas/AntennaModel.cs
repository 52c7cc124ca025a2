using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Grids;

/// <summary>
/// Keeps the antenna transform, and with it the groups and the users' powers. The transform whitens the noise, and then rotates
/// the directions in which the users are strong onto the first antennas.
/// </summary>
internal sealed unsafe class AntennaModel<TVector>(BandPlan plan, ChannelModel model, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // Noise is taken to be no weaker than this beside an antenna's squared peak, which keeps single precision enough.
    private const float NoiseFloor = 3e-7f;

    // An antenna this far below the strongest is as good as dead, and its squares would leave the range.
    private const float LeastPeak = 1e-12f;

    // A covariance that is given has no scatter, but a few percent of difference are not worth a transform.
    private const double ToldSamples = 1e4;

    // Past this SNR on each antenna, pilots need no help, and the weaker directions are only the channel's slopes and bends.
    private const float AmpleSnr = 10;

    private readonly int antennas = model.Groups.Antennas;
    private readonly AntennaTransform<TVector> previous = new(model.Groups.Antennas, arena);
    private readonly Directions<TVector> directions = new(model.Groups.Antennas, arena, Significance.ToModel);
    private readonly Planes scratch = arena.Matrix(model.Groups.Antennas, Math.Max(plan.Elements, model.Groups.Antennas));
    private readonly Planes square = arena.Matrix(model.Groups.Antennas, model.Groups.Antennas);
    private readonly float[] floors = new float[model.Groups.Antennas], shares = new float[model.Groups.Antennas];
    private readonly float[] energies = new float[plan.Users * model.Groups.Antennas];
    private GridKnowledge told = GridKnowledge.None;
    private double scaleSquared;

    public AntennaTransform<TVector> Transform { get; } = new(model.Groups.Antennas, arena);

    /// <summary><c>[antenna]</c>: the least noise variance, and 0 for a dead antenna.</summary>
    public ReadOnlySpan<float> Floors => floors;

    /// <summary>That of the slot in hand. Carrying a large array's channels over to a new transform takes long.</summary>
    public CancellationToken Cancellation { get; set; }

    /// <summary>Begins a slot, with the noise that is told or else with no transform.</summary>
    public void Start(GridKnowledge knowledge, float scale, ReadOnlySpan<float> peaks)
    {
        (told, scaleSquared) = (knowledge, (double)scale * scale);
        double noise = Math.Min((told.NoiseVariance ?? 0) * scaleSquared, 1 / LeastPeak);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            floors[antenna] = peaks[antenna] > LeastPeak ? NoiseFloor * peaks[antenna] * peaks[antenna] : 0;
            float floor = floors[antenna] > 0 ? floors[antenna] : NoiseFloor;
            shares[antenna] = !told.NoiseCovariance.IsEmpty ? floor : told.HasNoise ? (float)noise + floor : 1;
        }

        if (told.NoiseCovariance.IsEmpty)
            Transform.SetDiagonal(shares, 1);
        else
            Transform.SetCovariance(told.NoiseCovariance.Span, scaleSquared, shares);
        EndChange([], 0);
    }

    /// <summary>Call this, change <see cref="Transform"/>, and call <see cref="EndChange"/>.</summary>
    public void BeginChange() => previous.CopyFrom(Transform);

    /// <summary>Completes a transform that whitens, and carries the bands' channels and the powers over to it.</summary>
    /// <returns>The most that an antenna's power has changed by, as a factor from 1 up.</returns>
    public float EndChange(ReadOnlySpan<Band> bands, int rows, Directions<TVector>? interferers = null)
    {
        model.Groups.Unite();
        Array.Fill(shares, 1);
        if (!told.AntennaCovariance.IsEmpty)
        {
            directions.Find(TransformedCorrelation(), ToldSamples);
            directions.RotateOntoAntennas(Transform);
            Planes turned = TransformedCorrelation();
            for (int antenna = 0; antenna < antennas; antenna++)
                shares[antenna] = (float)turned[antenna, antenna].Real;
            model.Groups.Sort(shares);
        }
        else if (told.Powers is not null)
        {
            for (int antenna = 0; antenna < antennas; antenna++)
                shares[antenna] = Transform.PowerGain(antenna);
            model.Groups.Sort(shares);
        }
        else if (interferers?.Count > 0 && interferers.Variance(0) > AntennaGroups.PowerStep)
        {
            // Whitened, a strong interferer is a clean signal of power 1, which decisions would follow. A weak prior stops them.
            for (int antenna = 0; antenna < interferers.Count; antenna++)
                shares[antenna] = 1 / interferers.Variance(antenna);
            interferers.RotateOntoAntennas(Transform);
            model.Groups.Sort(shares);
        }

        float change = CarryChannels(bands, rows);
        SetPowers();
        return change;
    }

    /// <summary>
    /// Learns the antennas' gains and correlation from a covariance of channel coefficients, which it overwrites.
    /// </summary>
    public void LearnCorrelation(Planes covariance, double samples, ReadOnlySpan<Band> bands)
    {
        BeginChange();
        directions.Find(covariance, samples);
        directions.RotateOntoAntennas(Transform);
        CarryChannels(bands, plan.Rows);
        Array.Clear(shares);
        for (int at = 0; at < energies.Length; at++)
            shares[at % antennas] += energies[at] + LeastPeak;

        // Most of the energy is in the first few coefficients, so it scatters more than their number suggests.
        if (directions.Count == 0)
            PowerScatter.Shrink(shares, Math.Max(samples / 2, 1));
        if (directions.Count == 0 && !AntennaGroups.Differ(shares))
            return;
        model.Groups.Sort(shares);
        SetPowers();
    }

    /// <summary>
    /// Takes the strong directions of all samples for the users', so that a few pilots need to tell only those apart.
    /// </summary>
    public void UseSignalSpace(Directions<TVector> strong)
    {
        if (strong.Count == 0 || told.HasAntennas || strong.Variance(0) > AmpleSnr * antennas)
            return;

        // A direction that was found is off by so much that each antenna keeps 1 / samples of the noise's power in signal.
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            shares[antenna] = (float)(strong.Count / strong.Samples);
            shares[antenna] += antenna < strong.Count ? strong.Variance(antenna) - 1 : 0;
        }

        strong.RotateOntoAntennas(Transform);
        Transform.Version++;
        model.Groups.Sort(shares);
    }

    /// <summary>Shares a user's power among the groups, unless it is told.</summary>
    public void SetMeanPower(UserModel user, float power)
    {
        double total = LeastPeak;
        foreach (float share in shares)
            total += share;
        for (int group = 0; group < model.Groups.Count && told.Powers is null; group++)
            user.SetPower(group, power * model.Groups.Mean(group, shares) * antennas / total);
        user.AveragePowers(model.Groups);
    }

    /// <summary>
    /// Leaves each user's energy on each antenna in <see cref="energies"/>, in units of its mean before the change.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private float CarryChannels(ReadOnlySpan<Band> bands, int rows)
    {
        Transform.Version++;
        Array.Clear(energies);
        (int count, float change) = (rows * plan.Width, 1);
        for (int user = 0; user < plan.Users && !bands.IsEmpty; user++)
        {
            Span<float> own = energies.AsSpan(user * antennas, antennas);
            (float before, float after) = (LeastPeak, LeastPeak);
            foreach (Band band in bands)
            {
                Cancellation.ThrowIfCancellationRequested();
                Planes channel = band.Channel(user);
                bool areDiagonal = previous.IsDiagonal && Transform.IsDiagonal;
                for (int antenna = 0; antenna < antennas; antenna++)
                {
                    float energy = PlaneMath<TVector>.Energy(channel.From(antenna), count);
                    before += energy;
                    if (!areDiagonal)
                        continue;
                    float factor = Transform.Gain(antenna) / previous.Gain(antenna);
                    PlaneMath<TVector>.Scale(channel.From(antenna), factor, channel.From(antenna), count);
                    own[antenna] += energy * factor * factor;
                }

                if (areDiagonal)
                    continue;
                previous.Undo(channel, scratch, count);
                Transform.Apply(scratch, channel, count);
                for (int antenna = 0; antenna < antennas; antenna++)
                    own[antenna] += PlaneMath<TVector>.Energy(channel.From(antenna), count);
            }

            foreach (ref float energy in own)
                (after, energy) = (after + energy, energy * antennas / before);
            change = Math.Max(change, Math.Max(after / before, before / after));
        }

        return change;
    }

    private void SetPowers()
    {
        for (int user = 0; user < plan.Users; user++)
        {
            UserModel own = model.Users[user];
            double symbolScale = plan.Layout.Users[user].SymbolScale, before = own.MeanPower;
            for (int group = 0; group < model.Groups.Count; group++)
            {
                own.SetPower(group, GridKnowledge.OfUser(told.Powers, user) is { } power
                    ? power * scaleSquared / (symbolScale * symbolScale) * model.Groups.Mean(group, shares)
                    : before * model.Groups.Mean(group, energies.AsSpan(user * antennas, antennas)));
            }

            own.AveragePowers(model.Groups);
        }
    }

    /// <summary>The told antenna covariance, with a mean of 1 on its diagonal, as seen through the transform.</summary>
    private Planes TransformedCorrelation()
    {
        ReadOnlySpan<Complex> given = told.AntennaCovariance.Span;
        double mean = double.Epsilon;
        for (int antenna = 0; antenna < antennas; antenna++)
            mean += given[antenna * (antennas + 1)].Real / antennas;
        scratch.Clear(antennas, Arena.Padded(antennas));
        for (int at = 0; at < given.Length; at++)
            scratch[at / antennas, at % antennas] = given[at] / mean;
        Transform.Apply(scratch, square, antennas);
        for (int at = 0; at < given.Length; at++)
            scratch[at / antennas, at % antennas] = square[at % antennas, at / antennas].Conjugate();
        Transform.Apply(scratch, square, antennas);
        return square;
    }
}
