using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Grids;

/// <summary>
/// Finds each symbol's complex gain, which phase noise or a step of the gain control leaves. A search by the data's likelihood
/// comes first, since wrong decisions would hide a large gain, and least squares then refines it.
/// </summary>
internal sealed unsafe class SymbolGains<TVector>(BandPlan plan, Complex[] gains, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // A symbol with no signal keeps this much gain, so that the gain can be divided out.
    private const double LeastGain = 0.01;

    // The search's steps on each side, which are fine enough for 256-QAM, and the bands that it looks at.
    private const int Steps = 16;
    private const int MostBands = 3;

    // The scale of a Cauchy prior on the phase, in radians.
    private const double UsualPhase = 0.15;

    // So many symbols from its pilots, a symbol's phase is expected halfway between theirs and its neighbour's.
    private const double PilotMemory = 8;

    private readonly Sums[] sums = new Sums[plan.Rows];
    private readonly int[] pilotSymbols = [.. plan.SymbolOfRow.Take(plan.PilotRows)];
    private readonly int[] rowOfSymbol = [.. Enumerable.Range(0, plan.Rows).OrderBy(row => plan.SymbolOfRow[row])];
    private readonly SoftMapper<TVector>[] mappers =
        [.. plan.Layout.Users.Select(user => new SoftMapper<TVector>(user, plan.Width, arena))];

    // Past half the angle that maps a constellation to itself, the data looks the same again.
    private readonly double phaseRange =
        Math.PI / Math.Max(plan.Layout.Users.Min(user => user.Constellation.Geometry.Turns.Length), 2);

    /// <summary>Sums how a band's equalised data lies beside the points that were probably sent, in units of its noise.</summary>
    /// <param name="band">Its beliefs are not weighted.</param>
    /// <param name="reach">Data that is more steps than this from a pilot does not count.</param>
    [MethodImpl(Jit.Hot)]
    public void Add(Band band, int reach)
    {
        for (int line = 0; line < plan.Users * plan.Rows; line++)
        {
            (int user, int row) = Math.DivRem(line, plan.Rows);
            ComplexLanes<TVector> along = default;
            TVector signal = default, scatter = default, count = default, one = TVector.Splat(1);
            for (nint at = row * plan.Width + band.Window.Core.Start; at < row * plan.Width + band.Window.Core.End;
                at += TVector.Count)
            {
                TVector steps = *(TVector*)(band.Window.Distances(user) + at), gain = *(TVector*)(band.Gains(user) + at);
                TVector counts = TVector.LessThan(default, TVector.Min(gain * steps, TVector.Splat(reach + 0.5f) - steps));
                TVector doubt = gain * *(TVector*)(band.Variances(user) + at);
                var mean = ComplexLanes<TVector>.Load(band.Means, user, at);
                ComplexLanes<TVector> error = ComplexLanes<TVector>.Load(band.Matched, user, at) - mean * gain;
                along += ComplexLanes<TVector>.Select(
                    counts, error.TimesConjugate(mean) - new ComplexLanes<TVector>(doubt, default), default);
                signal += TVector.Select(counts, gain * mean.Energy + doubt, default);
                scatter += TVector.Select(counts, error.Energy / gain + doubt, default);
                count += TVector.Select(counts, one, default);
            }

            sums[row].Along += new Complex(TVector.Sum(along.Real), TVector.Sum(along.Imaginary));
            sums[row].Signal += TVector.Sum(signal);
            sums[row].Scatter.Add(TVector.Sum(scatter), TVector.Sum(count));
        }
    }

    /// <summary>The scatter of all the data. Its mean is 1 where the model holds.</summary>
    public Tally Scatter()
    {
        Tally all = default;
        foreach (Sums sum in sums)
            all.Add(sum.Scatter.Energy, sum.Scatter.Freedom);
        return all;
    }

    /// <summary>
    /// Whether the sums hint at a gain that is off. Wrong decisions hide it from least squares, but then the data scatters.
    /// </summary>
    public bool MayBeOff()
    {
        static bool IsOff(Sums sum) => sum.Along.Energy() > Threshold.HarmlessShare * sum.Signal * sum.Signal
            && Significance.ToModel.Exceeds(sum.Along.Energy() / sum.Signal, freedom: 1);

        return IsScattered(Scatter()) || Array.Exists(sums, static sum => IsOff(sum) || IsScattered(sum.Scatter));
    }

    /// <summary>Whether the search has moved any gain by more than is harmless.</summary>
    public bool AreOff() => Array.Exists(gains, static gain => (gain - 1).Energy() > Threshold.HarmlessShare);

    /// <summary>
    /// One step of least squares, which is shorter where the noise could explain a usual step. A symbol that still does not fit
    /// is searched again instead, now that the channel is better known.
    /// </summary>
    public void Refine(ReadOnlySpan<Band> bands, Lines rows, Threshold threshold)
    {
        for (int symbol = 0; symbol < plan.Rows; symbol++)
        {
            int row = rowOfSymbol[symbol];
            if (rows.Worst[row] > 1 || IsScattered(sums[row].Scatter))
                Search(bands, symbol, threshold);
            else
                gains[row] = Bounded(gains[row] * (1 + sums[row].Along / (sums[row].Signal + 1 / (UsualPhase * UsualPhase))));
        }
    }

    public void Clear() => Array.Clear(sums);

    /// <summary>Searches bands that were demapped with the present gains, outward from the first pilots.</summary>
    public void Search(ReadOnlySpan<Band> bands, Threshold threshold)
    {
        int first = pilotSymbols[0];
        for (int symbol = first; symbol < plan.Rows; symbol++)
            Search(bands, symbol, threshold);
        for (int symbol = first - 1; symbol >= 0; symbol--)
            Search(bands, symbol, threshold);
    }

    public void Report(int firstSymbol, Lines rows, List<SetAside> list)
    {
        // A tenth is 6 degrees, or 0.8 dB.
        const double Noticeable = 0.1;
        list.AddRange(Enumerable.Range(0, plan.Rows)
            .Where(symbol => (gains[rowOfSymbol[symbol]] - 1).Magnitude > Noticeable && rows.Worst[rowOfSymbol[symbol]] == 1)
            .Select(symbol => new SetAside(Damage.Gain, Antenna: null, firstSymbol + symbol)));
    }

    private static bool IsScattered(Tally scatter) => Significance.ToModel.Exceeds(scatter.Mean, scatter.Freedom);

    private static Complex Bounded(Complex gain) =>
        Complex.FromPolarCoordinates(Math.Clamp(gain.Magnitude, LeastGain, 1 / LeastGain), gain.Phase);

    private void Search(ReadOnlySpan<Band> bands, int symbol, Threshold threshold)
    {
        int row = rowOfSymbol[symbol], neighbour = symbol - Math.Sign(symbol - pilotSymbols[0]);
        double distance = pilotSymbols.Min(pilot => Math.Abs(pilot - symbol));
        double centre =
            distance == 0 ? gains[row].Phase : gains[rowOfSymbol[neighbour]].Phase * distance / (distance + PilotMemory);
        if (Size(bands, row) is not { } size)
            return;

        // Leaving 1 has the price of a false alarm, and more where the likelihoods are too sure.
        double price =
            Math.Pow(threshold.Significance.Deviate, 2) / 2 * Math.Clamp(sums[row].Scatter.Mean, 1, Threshold.HarmlessFactor);
        Complex likeliest = 1;
        double best = Likelihood(bands, row, 1 / gains[row]) + price;
        foreach (double magnitude in (ReadOnlySpan<double>)[1, size * gains[row].Magnitude])
        {
            for (int step = -Steps; step <= Steps; step++)
                Try(bands, magnitude, step * phaseRange / Steps);
        }

        Try(bands, gains[row].Magnitude, Math.IEEERemainder(gains[row].Phase - centre, Math.Tau));
        gains[row] = likeliest;

        void Try(ReadOnlySpan<Band> bands, double magnitude, double offset)
        {
            Complex gain = Bounded(Complex.FromPolarCoordinates(magnitude, centre + offset));
            double score = Likelihood(bands, row, gain / gains[row]) - Math.Log(1 + Math.Pow(offset / UsualPhase, 2));
            if (score > best)
                (likeliest, best) = (gain, score);
        }
    }

    /// <summary>How much larger a row's data is than expected, by its energy. Null for a row with no data to search by.</summary>
    private double? Size(ReadOnlySpan<Band> bands, int row)
    {
        double energy = 0, expected = 0;
        for (int line = 0; line < Math.Min(bands.Length, MostBands) * plan.Users; line++)
        {
            (Band band, int user) = Line(bands, line);
            for (int at = row * plan.Width; at < (row + 1) * plan.Width && IsSearched(user); at++)
            {
                if (band.Window.Distances(user)[at] == 0)
                    continue;
                energy += band.Matched[user, at].Energy() - band.Gains(user)[at];
                expected += Math.Pow(band.Gains(user)[at], 2);
            }
        }

        return expected > 0 ? Math.Sqrt(Math.Max(energy, 0) / expected) : null;
    }

    /// <summary>The log likelihood of a row's data, if its gain is this many times the present one.</summary>
    [MethodImpl(Jit.Hot)]
    private double Likelihood(ReadOnlySpan<Band> bands, int row, Complex factor)
    {
        var change = new ComplexLanes<TVector>(TVector.Splat((float)factor.Real), TVector.Splat((float)factor.Imaginary));
        TVector sum = default;
        for (int line = 0; line < Math.Min(bands.Length, MostBands) * plan.Users; line++)
        {
            (Band band, int user) = Line(bands, line);
            for (nint at = row * plan.Width; at < (row + 1) * plan.Width && IsSearched(user); at += TVector.Count)
            {
                TVector isData = TVector.LessThan(default, *(TVector*)(band.Window.Distances(user) + at));
                var seen = new Observation<TVector>(
                    ComplexLanes<TVector>.Load(band.Matched, user, at).TimesConjugate(change),
                    *(TVector*)(band.Gains(user) + at) * change.Energy);
                sum += TVector.Select(isData, mappers[user].Likelihood(seen), default);
            }
        }

        return TVector.Sum(sum);
    }

    // Spread data looks the same at any phase.
    private bool IsSearched(int user) => plan.Layout.Users[user].Spreading == Spreading.None;

    private (Band Band, int User) Line(ReadOnlySpan<Band> bands, int line) =>
        (bands[line / plan.Users * bands.Length / Math.Min(bands.Length, MostBands)], line % plan.Users);

    private struct Sums
    {
        public Complex Along;
        public double Signal;
        public Tally Scatter;
    }
}
