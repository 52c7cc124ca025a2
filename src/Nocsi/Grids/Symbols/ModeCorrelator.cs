using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Finds <c>H^H y</c> and <c>H^H H</c> straight from a channel's modes, without ever forming the channel. The sums over the
/// antennas are taken once for each pair of modes, and then serve all symbols. It works on a <i>tile</i>: one vector of columns
/// in all rows with data, which stays in the cache.
/// </summary>
internal sealed unsafe class ModeCorrelator<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly BandPlan plan;
    private readonly AntennaGroups groups;
    private readonly IChannelModes channel;
    private readonly int entries;
    private readonly int[] firstModes;
    private readonly Planes tile, timePairs;
    private readonly ComplexLanes<TVector>* sums, entry, grams, matched;
    private long version = -1;

    public ModeCorrelator(BandPlan plan, AntennaGroups groups, IChannelModes channel, int mostModesPerUser, Arena arena)
    {
        (this.plan, this.groups, this.channel) = (plan, groups, channel);
        entries = UserSeparator<TVector>.Entry(plan.Users, 0);
        firstModes = new int[plan.Users + 1];
        tile = arena.Matrix(groups.Antennas, (plan.Rows + plan.Users * mostModesPerUser) * TVector.Count);
        timePairs = arena.Matrix(entries * mostModesPerUser * mostModesPerUser, plan.Rows);
        sums = arena.Of<ComplexLanes<TVector>>(mostModesPerUser * plan.Rows);
        entry = arena.Of<ComplexLanes<TVector>>(plan.Rows);
        grams = arena.Of<ComplexLanes<TVector>>(plan.Rows * entries);
        matched = arena.Of<ComplexLanes<TVector>>(plan.Rows * plan.Users);
    }

    /// <summary><c>[antenna, row * lanes + lane]</c>: where the tile's samples go. The modes' lines lie behind them.</summary>
    public Planes Samples { get; private set; }

    /// <summary>A row's <c>H^H H</c>, laid out as <see cref="UserSeparator{TVector}.Entry"/> says.</summary>
    public ComplexLanes<TVector>* Gram(int row) => grams + row * entries;

    /// <summary><c>[user]</c>: a row's <c>H^H y</c>.</summary>
    public ComplexLanes<TVector>* Matched(int row) => matched + row * plan.Users;

    /// <summary>Begins a band whose channel has been solved.</summary>
    [MethodImpl(Jit.Hot)]
    public void Begin()
    {
        if (version == channel.Version)
            return;
        version = channel.Version;
        for (int user = 0, pair = 0; user < plan.Users; user++)
        {
            firstModes[user + 1] = firstModes[user] + channel.Modes(user);
            for (int other = 0; other <= user; other++)
            {
                for (int mode = 0; mode < channel.Modes(user); mode++)
                {
                    for (int second = 0; second < channel.Modes(other); second++)
                    {
                        PlaneMath<TVector>.TimesConjugate(
                            channel.Time(other).From(second), channel.Time(user).From(mode), timePairs.From(pair++), plan.Rows);
                    }
                }
            }
        }

        // An odd number of cache lines from one antenna to the next spreads them over all sets of the cache.
        int length = Arena.Padded((plan.Rows + firstModes[plan.Users]) * TVector.Count);
        Samples = new Planes(tile.Real, tile.Real + length, Math.Min(2 * length + Arena.Lanes, tile.Stride));
    }

    /// <summary>Correlates the tile at a column, whose samples are in place. Each antenna counts by its inverse noise.</summary>
    [MethodImpl(Jit.Hot)]
    public void Correlate(Band band, int column)
    {
        for (int user = 0; user < plan.Users; user++)
        {
            for (int mode = firstModes[user]; mode < firstModes[user + 1]; mode++)
                channel.WriteLine(user, mode - firstModes[user], column, Samples.From(0, (plan.Rows + mode) * TVector.Count));
        }

        int firstRow = band.Window.Core.FirstRow, rows = plan.Rows - firstRow;
        foreach ((int start, int end, int group) in groups.Runs)
        {
            float* inverseNoise = band.InverseNoise(group) + firstRow * plan.Width + column;
            var samples = new LaneLines(Samples.From(start, firstRow * TVector.Count), rows, TVector.Count);
            for (int user = 0, pair = 0; user < plan.Users; user++)
            {
                LaneLines own = Lines(user, start);
                LaneProduct<TVector>.Correlate(own, samples, end - start, sums);
                CombineModes(channel.Time(user).From(0, firstRow), own.Count, rows);
                Add(Matched(firstRow) + user, plan.Users, inverseNoise, rows, isFirst: start == 0);
                for (int other = 0; other <= user; other++)
                {
                    LaneLines others = Lines(other, start);
                    LaneProduct<TVector>.Correlate(own, others, end - start, sums);
                    MatrixProduct<TVector>.Multiply(
                        timePairs.From(pair, firstRow).Transposed, ComplexLanes<TVector>.AsRows(sums),
                        ComplexLanes<TVector>.AsRows(entry), rows, own.Count * others.Count, TVector.Count);
                    Add(Gram(firstRow) + UserSeparator<TVector>.Entry(user, other), entries, inverseNoise, rows,
                        isFirst: start == 0);
                    pair += own.Count * others.Count;
                }
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private LaneLines Lines(int user, int antenna) => new(
        Samples.From(antenna, (plan.Rows + firstModes[user]) * TVector.Count), firstModes[user + 1] - firstModes[user],
        TVector.Count);

    /// <summary><c>entry[row] = sum over modes of conj(time[mode, row]) sums[mode, row]</c>.</summary>
    [MethodImpl(Jit.Hot)]
    private void CombineModes(Planes time, int modes, int rows)
    {
        ComplexLanes<TVector>* source = sums, target = entry;
        for (nint row = 0; row < rows; row++)
        {
            ComplexLanes<TVector> sum = default;
            for (nint mode = 0; mode < modes; mode++)
                sum = sum.PlusConjugate(ComplexLanes<TVector>.Splat(time, mode, row), source[mode * rows + row]);
            target[row] = sum;
        }
    }

    /// <summary>Adds each row's entry, times the inverse noise variance there, to what the earlier antennas gave.</summary>
    [MethodImpl(Jit.Inline)]
    private void Add(ComplexLanes<TVector>* target, nint step, float* inverseNoise, int rows, bool isFirst)
    {
        nint width = plan.Width;
        for (ComplexLanes<TVector>* source = entry, end = source + rows; source < end; source++, target += step,
            inverseNoise += width)
        {
            ComplexLanes<TVector> value = *source * *(TVector*)inverseNoise;
            if (!isFirst)
                value += *target;
            *target = value;
        }
    }
}
