using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// What the receiver holds of one window. Samples and channel are seen through the antenna transform, where the noise is white
/// and of variance 1. A transformed antenna is still called an antenna.
/// </summary>
internal sealed unsafe class Band(BandPlan plan, int antennas, Arena arena)
{
    private readonly Planes channel = arena.Matrix(plan.Users * antennas, plan.Elements);
    private readonly float* variances = arena.Floats(plan.Users * plan.Elements);
    private readonly float* doubts = arena.Floats(plan.Users * plan.Elements);
    private readonly float* gains = arena.Floats(plan.Users * plan.Elements);
    private readonly float* indices = arena.Floats(plan.Users * plan.Elements);
    private readonly float* inverseNoise = arena.Floats(AntennaGroups.Most * plan.Elements);

    public Window Window { get; set; } = plan.Windows[0];

    /// <summary>The version of the transform that <see cref="Samples"/> went through, and whether all are loaded.</summary>
    public (long Version, bool Whole) Loaded { get; set; }

    /// <summary><c>[antenna, element]</c>.</summary>
    public Planes Samples { get; } = arena.Matrix(antennas, plan.Elements);

    /// <summary><c>[user, element]</c>: the pilots, and 0 elsewhere.</summary>
    public Planes Pilots { get; } = arena.Matrix(plan.Users, plan.Elements);

    /// <summary><c>[user, element]</c>: the mean of each data symbol.</summary>
    public Planes Means { get; } = arena.Matrix(plan.Users, plan.Elements);

    /// <summary>
    /// <c>[user, element]</c>: with <see cref="Gains"/>, the <see cref="Observation{TVector}"/> of each data symbol.
    /// </summary>
    public Planes Matched { get; } = arena.Matrix(plan.Users, plan.Elements);

    /// <summary><c>[element]</c>: what the errors of all users' channels add to the noise, as a mean over the antennas.</summary>
    public float* ChannelErrors { get; } = arena.Floats(plan.Elements);

    /// <summary><c>[antenna, element]</c>: the channel, at each element without what that element's sample said.</summary>
    public Planes Channel(int user) => channel.From(user * antennas);

    /// <summary><c>[element]</c>: the variance of each data symbol.</summary>
    public float* Variances(int user) => variances + user * plan.Elements;

    /// <summary>
    /// <c>[element]</c>: the part of that variance that shows in the samples. Other users' errors cancel the rest.
    /// </summary>
    public float* Doubts(int user) => doubts + user * plan.Elements;

    /// <inheritdoc cref="Matched"/>
    public float* Gains(int user) => gains + user * plan.Elements;

    /// <summary><c>[element]</c>: the index of each data symbol's likeliest point.</summary>
    public float* Indices(int user) => indices + user * plan.Elements;

    /// <summary><c>[element]</c>: one over the variance of the noise plus what the channel's errors add to it.</summary>
    public float* InverseNoise(int group) => inverseNoise + group * plan.Elements;

    /// <summary>Takes over all that a demapper has written into another band.</summary>
    public void CopyBeliefs(Band other)
    {
        for (int user = 0; user < plan.Users; user++)
        {
            Copy(other.Means.From(user).Real, Means.From(user).Real);
            Copy(other.Means.From(user).Imaginary, Means.From(user).Imaginary);
            Copy(other.Matched.From(user).Real, Matched.From(user).Real);
            Copy(other.Matched.From(user).Imaginary, Matched.From(user).Imaginary);
            Copy(other.Variances(user), Variances(user));
            Copy(other.Doubts(user), Doubts(user));
            Copy(other.Gains(user), Gains(user));
            Copy(other.Indices(user), Indices(user));
        }

        void Copy(float* source, float* target) =>
            new Span<float>(source, plan.Elements).CopyTo(new Span<float>(target, plan.Elements));
    }

    /// <summary>Writes the core's part of <c>[data element]</c>: each observation over its gain.</summary>
    public void WriteEqualized(int user, Span<Complex32> symbols)
    {
        for (int row = 0; row < plan.Rows; row++)
        {
            int next = Window.Runs[user, row].CoreStart;
            for (int at = row * plan.Width + Window.Core.Start; next < Window.Runs[user, row].CoreEnd; at++)
            {
                if (Window.Distances(user)[at] > 0)
                    symbols[next++] = Gains(user)[at] > 0 ? (Complex32)Matched[user, at].Times(1.0 / Gains(user)[at]) : default;
            }
        }
    }
}
