using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Gives each user its first turns and power. A strong direction of the samples may be an interferer, which hides a user unless
/// it is whitened, or the user itself, which whitening hides. So they are whitened one more at a time, until every user stands
/// clear.
/// </summary>
internal sealed class UserFinder<TVector>(Stages<TVector> stages, GridNoise<TVector> noise)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // Noise alone has a log-likelihood ratio of about 6 somewhere among the cells.
    private const double ClearLogRatio = 14;

    // A channel that spreads has more power than its peak shows.
    private const float PowerOverPeak = 1.5f;

    private readonly RampSearch<TVector>[] searches = [.. Enumerable.Range(0, stages.Plan.Users)
        .Select(user => new RampSearch<TVector>(stages.Plan, user, stages.Model.Groups.Antennas, stages.Arena))];

    private readonly (Sighting Peak, int Whitened)[] best = new (Sighting, int)[stages.Plan.Users];

    /// <summary>Searches through the transform as it is.</summary>
    public void Find(in GridSamples samples, ReadOnlySpan<Band> bands, Window[] windows)
    {
        stages.LoadAll(samples, bands, windows);
        for (int user = 0; user < searches.Length; user++)
            Adopt(user, searches[user].Run(bands, stages.Model.Groups.Antennas));
    }

    /// <summary>Searches among the directions of the pilot elements' covariance, and leaves a transform.</summary>
    public void FindAmongDirections(
        in GridSamples samples, ReadOnlySpan<Band> bands, Window[] windows, Planes covariance, double count)
    {
        // The quick fit will do where no direction needs whitening.
        int whitened = 0;
        noise.Fit(covariance, count, stages.Antennas.Floors, separate: false);
        if (!Search(samples, bands, windows, whitened) && noise.Directions.Count > 0)
        {
            noise.Fit(covariance, count, stages.Antennas.Floors, separate: true);
            while (!Search(samples, bands, windows, whitened) && whitened < noise.Directions.Count)
                whitened = Math.Min(whitened + whitened / 4 + 1, noise.Directions.Count);
        }

        // What every user needed whitened is none of theirs. A user above the noise is fitted well enough without it.
        int fewest = whitened;
        foreach ((Sighting peak, int own) in best)
            fewest = Math.Min(fewest, peak.Power > 1 ? 0 : own);
        if (fewest < whitened)
            Whiten(fewest);
        for (int user = 0; user < searches.Length; user++)
            Adopt(user, best[user].Peak);
    }

    /// <summary>Returns whether every user has stood clear by now.</summary>
    private bool Search(in GridSamples samples, ReadOnlySpan<Band> bands, Window[] windows, int whitened)
    {
        Whiten(whitened);
        stages.LoadAll(samples, bands, windows);
        bool allClear = true;
        for (int user = 0; user < searches.Length; user++)
        {
            if (whitened > 0 && best[user].Peak.LogLikelihoodRatio > ClearLogRatio)
                continue;
            Sighting peak = searches[user].Run(bands, noise.Directions.RankWithout(whitened));
            if (whitened == 0 || peak.LogLikelihoodRatio > best[user].Peak.LogLikelihoodRatio)
                best[user] = (peak, whitened);
            allClear &= peak.LogLikelihoodRatio > ClearLogRatio;
        }

        return allClear;
    }

    private void Whiten(int directions)
    {
        noise.Whiten(stages.Antennas.Transform, directions);
        stages.Antennas.EndChange([], 0);
    }

    private void Adopt(int index, Sighting peak)
    {
        UserModel user = stages.Model.Users[index];
        user.PilotEnergy = peak.PilotEnergy;
        user.Time.Ramp = user.Time.LearnsRamp ? peak.TimeRamp : user.Time.Ramp;
        user.Frequency.Ramp = user.Frequency.LearnsRamp ? peak.FrequencyRamp : user.Frequency.Ramp;
        stages.Antennas.SetMeanPower(user, PowerOverPeak * peak.Power);
    }
}
