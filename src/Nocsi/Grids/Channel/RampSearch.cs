using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>The peak of a user's periodogram.</summary>
/// <param name="TimeRamp">Its place along time.</param>
/// <param name="FrequencyRamp">Its place along frequency.</param>
/// <param name="Power">The user's power, if it all lay in the peak.</param>
/// <param name="PilotEnergy">The most energy that the user's pilots have in a band.</param>
/// <param name="LogLikelihoodRatio">
/// The log-likelihood ratio: about minus the log of the chance that noise gives a cell so high.
/// </param>
internal readonly record struct Sighting(
    double TimeRamp, double FrequencyRamp, float Power, float PilotEnergy, double LogLikelihoodRatio);

/// <summary>Finds one user's delay and frequency offset roughly, as the peak of its pilots' periodogram.</summary>
internal sealed unsafe class RampSearch<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    // A stretch this short sees a whole delay profile as one peak, near its middle.
    private const int Stretch = 48;
    private const int PilotsPerStretch = 8;
    private const int MostDelaySteps = 31;
    private const int MostOffsetSteps = 16;

    // The share of the energy outside a cell counts as no less than this.
    private const double LeastRest = 1e-3;

    private readonly BandPlan plan;
    private readonly int user, antennas, length, delays, offsets;
    private readonly double pilots, delayStep, offsetStep;
    private readonly Planes delayRamps, offsetRamps, products, spectra, cells, powers;

    public RampSearch(BandPlan plan, int user, int antennas, Arena arena)
    {
        (this.plan, this.user, this.antennas, PilotCoverage coverage) = (plan, user, antennas, plan.Coverage[user]);
        pilots = Math.Max(coverage.Count, 2);
        length = plan.Length / Math.Max(plan.Length / Math.Max(Stretch, (int)(PilotsPerStretch * coverage.SubcarrierSpacing)), 1);
        (delayStep, offsetStep) = (0.5 / length, 0.25 / plan.Rows);
        delays = Cells(coverage.SubcarrierSpacing, delayStep, MostDelaySteps);
        offsets = Cells(coverage.SymbolSpacing, offsetStep, MostOffsetSteps);
        (delayRamps, offsetRamps) = (arena.Matrix(length, delays), arena.Matrix(offsets, plan.PilotRows));
        WriteDelayRamps();
        for (int at = 0; at < plan.PilotRows * offsets; at++)
            offsetRamps[at % offsets, at / offsets] = Derotation(TimeRamp(at % offsets) * plan.SymbolOfRow[at / offsets]);
        products = arena.Matrix(1, plan.PilotRows * plan.Width * antennas);
        spectra = arena.Matrix(plan.PilotRows * antennas, delays);
        (cells, powers) = (arena.Matrix(offsets, delays), arena.Matrix(offsets, delays));
    }

    /// <summary>Searches samples whose power is spread over about <paramref name="rank"/> directions.</summary>
    [MethodImpl(Jit.Hot)]
    public Sighting Run(ReadOnlySpan<Band> bands, float rank)
    {
        // The floor is what a cell would get if the pilots were not there.
        (float floor, float response, float pilotEnergy) = (0, 0, 1e-20f);
        (int stretches, int count) = (plan.Length / length, plan.PilotRows * plan.Width);
        powers.Clear(offsets, Arena.Padded(delays));
        foreach (Band band in bands)
        {
            Planes sent = band.Pilots.From(user);
            for (int antenna = 0; antenna < antennas; antenna++)
                PlaneMath<TVector>.TimesConjugate(band.Samples.From(antenna), sent, products.From(0, antenna * count), count);
            floor += PlaneMath<TVector>.Energy(products, antennas * count);
            float energy = PlaneMath<TVector>.Energy(sent, count);
            (pilotEnergy, response) = (Math.Max(pilotEnergy, energy), response + energy * energy * antennas / stretches);
            for (int stretch = 0; stretch < stretches; stretch++)
            {
                Comb comb = plan.Coverage[user].Comb(band.Window.First + stretch * length, length);
                AddPowers(products.From(0, stretch * length).Folded(plan.Width), comb);
            }
        }

        if (!(floor > 0))
            return new Sighting(0, 0, 0, pilotEnergy, 0);

        // The weight turns a cell's power into its log likelihood, for a user as strong as the peak suggests.
        float ratio = Math.Max(LargestPower() / floor, 1), looks = rank * stretches * bands.Length;
        (double offset, double delay) = FindPeak(weight: (1 - 1 / ratio) * looks / floor);
        float power = floor * Math.Max(ratio - 1, 1 / MathF.Sqrt(looks)) / response;
        return new Sighting(TimeRamp(offset), FrequencyRamp(delay), power, pilotEnergy, looks * LogLikelihoodRatio(ratio));
    }

    /// <summary>
    /// From the beta distribution of a cell's share of the energy. Few pilots cannot give a large ratio, but noise does not fill
    /// one cell of them either.
    /// </summary>
    private double LogLikelihoodRatio(float ratio) =>
        -Math.Log(ratio) - (pilots - 1) * Math.Log(Math.Max((pilots - ratio) / (pilots - 1), LeastRest));

    /// <summary>An odd number of cells, within the range that pilots of this spacing tell apart.</summary>
    private static int Cells(double spacing, double step, int most) =>
        spacing > 0 ? 2 * Math.Clamp((int)Math.Ceiling(0.5 / Math.Max(spacing, 2) / step) - 1, 0, most) + 1 : 1;

    // By products, since a sine for each entry would take as long as the rest of a receiver's set-up.
    [MethodImpl(Jit.Hot)]
    private void WriteDelayRamps()
    {
        for (int cell = 0; cell < delays; cell++)
        {
            Complex step = Derotation(FrequencyRamp(cell)), value = 1;
            for (int column = 0; column < length; column++, value *= step)
                delayRamps[column, cell] = value;
        }
    }

    private static Complex Derotation(double cycles) => Complex.FromPolarCoordinates(1, -Math.Tau * cycles);

    /// <summary>Where a parabola through three cells has its top. It is 0 if one of them lies outside, and so is NaN.</summary>
    private static double Vertex(double before, double peak, double after) =>
        2 * peak > before + after ? Math.Clamp((after - before) / (2 * (2 * peak - before - after)), -0.5, 0.5) : 0;

    private double TimeRamp(double offset) => (offset - offsets / 2) * offsetStep;

    private double FrequencyRamp(double delay) => (delay - delays / 2) * delayStep;

    [MethodImpl(Jit.Hot)]
    private void AddPowers(Planes rows, Comb comb)
    {
        MatrixProduct<TVector>.Multiply(
            comb.Columns(rows), comb.Rows(delayRamps), spectra, antennas * plan.PilotRows, comb.Count, delays);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            Planes own = spectra.From(antenna * plan.PilotRows);
            MatrixProduct<TVector>.Multiply(offsetRamps.AsIs, own, cells, offsets, plan.PilotRows, delays);
            for (int offset = 0; offset < offsets; offset++)
            {
                for (nint at = 0; at < delays; at += TVector.Count)
                    *(TVector*)(powers.From(offset).Real + at) += ComplexLanes<TVector>.Load(cells, offset, at).Energy;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private float LargestPower()
    {
        float largest = 0;
        for (int offset = 0; offset < offsets; offset++)
        {
            foreach (float power in new ReadOnlySpan<float>(powers.From(offset).Real, delays))
                largest = power > largest ? power : largest;
        }

        return largest;
    }

    [MethodImpl(Jit.Hot)]
    private (double Offset, double Delay) FindPeak(float weight)
    {
        (int row, int column, double best) = (offsets / 2, delays / 2, Score(offsets / 2, delays / 2, weight));
        for (int offset = 0; offset < offsets; offset++)
        {
            for (int delay = 0; delay < delays; delay++)
            {
                if (powers.From(offset).Real[delay] * weight > best && Score(offset, delay, weight) is var score && score > best)
                    (row, column, best) = (offset, delay, score);
            }
        }

        return (
            row + Vertex(Score(row - 1, column, weight), best, Score(row + 1, column, weight)),
            column + Vertex(Score(row, column - 1, weight), best, Score(row, column + 1, weight)));
    }

    private double Score(int offset, int delay, float weight)
    {
        double time = TimeRamp(offset) / Axis.Time.UsualRamp, frequency = FrequencyRamp(delay) / Axis.Frequency.UsualRamp;
        return (uint)offset < offsets && (uint)delay < delays
            ? powers.From(offset).Real[delay] * weight - Math.Log((1 + time * time) * (1 + frequency * frequency))
            : double.NaN;
    }
}
