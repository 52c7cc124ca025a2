namespace Nocsi.Grids;

/// <summary>The prior on all users' channels, which every band shares.</summary>
internal sealed class ChannelModel
{
    // The inverse costs the cube of the columns. Many users get fewer each, but never too few for an ordinary channel.
    private const int SharedColumns = 192;
    private const int LeastColumnsPerUser = 32;

    // Equal steps in angle give a Jakes spectrum; this many are exact to rounding up to six cycles across a grid.
    private const int JakesPaths = 32;

    private readonly BandPlan plan;
    private (IReadOnlyList<ChannelTap>? Profile, AxisBasis? Basis) toldDelays;
    private (double? Doppler, AxisBasis? Basis) toldDoppler;

    public ChannelModel(BandPlan plan, int antennas)
    {
        this.plan = plan;
        int modes = Math.Min(plan.Rows, Axis.Time.MostVectors);
        int columns = Math.Max(SharedColumns / plan.Users, LeastColumnsPerUser);
        Users = [.. plan.Coverage.Select(coverage => new UserModel(plan, coverage, columns))];
        MostModes = plan.Users * modes;
        MostColumns = plan.Users * Math.Min(columns, modes * Math.Min(plan.Length, Axis.Frequency.MostVectors));
        Sets = new UserSets(plan);
        Groups = new AntennaGroups(antennas);
    }

    public UserModel[] Users { get; }

    public UserSets Sets { get; }

    public AntennaGroups Groups { get; }

    public int MostModes { get; }

    public int MostColumns { get; }

    public int Columns { get; private set; }

    /// <summary>Changes whenever the columns are chosen anew.</summary>
    public long Version { get; private set; }

    /// <summary>The mean delay of the profile that is told, or 0.</summary>
    public double ProfileDelay { get; private set; }

    /// <summary>The columns of one of the <see cref="Sets"/>.</summary>
    public (int First, int Count) ColumnsOf(int[] set)
    {
        UserModel first = Users[set[0]], last = Users[set[^1]];
        return (first.First(0), last.First(last.Modes) - first.First(0));
    }

    public void Start(GridKnowledge told)
    {
        if (!ReferenceEquals(told.DelayProfile, toldDelays.Profile))
            UseProfile(told.DelayProfile);
        if (told.Doppler != toldDoppler.Doppler)
            toldDoppler = (told.Doppler, told.Doppler is { } doppler ? JakesBasis(doppler) : null);
        for (int user = 0; user < Users.Length; user++)
        {
            Users[user].IsFrozen = false;
            Users[user].Time.Start(toldDoppler.Basis, GridKnowledge.OfUser(told.FrequencyOffsets, user));
            Users[user].Frequency.Start(toldDelays.Basis, -GridKnowledge.OfUser(told.Delays, user));
        }
    }

    /// <summary>Chooses the columns for a fit to the pilots, or to the data too. Call it after any change to the model.</summary>
    public void Choose(bool withData, Probing probing)
    {
        Columns = 0;
        Version++;
        foreach (int index in Sets.Order)
        {
            UserModel user = Users[index];
            user.Choose(user.PilotEnergy + (withData ? plan.DataPerBand[index] : 0), Groups.Count, probing, Columns);
            Columns = user.First(user.Modes);
        }
    }

    private void UseProfile(IReadOnlyList<ChannelTap>? profile)
    {
        ProfileDelay = profile is null ? 0 : profile.Sum(tap => tap.Delay * tap.Power) / profile.Sum(tap => tap.Power);
        toldDelays = (profile, profile is null
            ? null
            : AxisBasis.ForPaths(plan.Length, Axis.Frequency, profile.Select(tap => (-tap.Delay, tap.Power))));
    }

    private AxisBasis JakesBasis(double doppler) => AxisBasis.ForPaths(
        plan.Rows, Axis.Time,
        Enumerable.Range(0, JakesPaths).Select(path => (doppler * double.CosPi((path + 0.5) / JakesPaths), 1.0)));
}
