using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>Finds one user's delay and frequency offset roughly, as the peak of its pilots' periodogram.</summary>
internal sealed unsafe class TurnSearch<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    // A stretch this short sees a whole delay profile as one peak, near its middle.
    private const int Stretch = 48;
    private const int PilotsPerStretch = 8;
    private const int MostDelaySteps = 31;
    private const int MostOffsetSteps = 16;

    private readonly BandPlan plan;
    private readonly int user, antennas, length, delays, offsets;
    private readonly double delayStep, offsetStep;
    private readonly Planes delayTurns, offsetTurns, products, spectra, cells, powers;

    public TurnSearch(BandPlan plan, int user, int antennas, Arena arena)
    {
        (this.plan, this.user, this.antennas) = (plan, user, antennas);
        PilotCoverage coverage = plan.Coverage[user];
        length = plan.Length / Math.Max(plan.Length / Math.Max(Stretch, (int)(PilotsPerStretch * coverage.SubcarrierSpacing)), 1);
        (delayStep, offsetStep) = (0.5 / length, 0.25 / plan.Rows);
        delays = Cells(coverage.SubcarrierSpacing, delayStep, MostDelaySteps);
        offsets = Cells(coverage.SymbolSpacing, offsetStep, MostOffsetSteps);
        (delayTurns, offsetTurns) = (arena.Matrix(length, delays), arena.Matrix(offsets, plan.PilotRows));
        for (int at = 0; at < length * delays; at++)
            delayTurns[at / delays, at % delays] = Unturn((at % delays - delays / 2) * delayStep * (at / delays));
        for (int at = 0; at < plan.PilotRows * offsets; at++)
        {
            offsetTurns[at % offsets, at / offsets] =
                Unturn((at % offsets - offsets / 2) * offsetStep * plan.SymbolOfRow[at / offsets]);
        }

        (products, spectra) =
            (arena.Matrix(1, plan.PilotRows * plan.Width * antennas), arena.Matrix(plan.PilotRows * antennas, delays));
        (cells, powers) = (arena.Matrix(offsets, delays), arena.Matrix(offsets, delays));
    }

    /// <summary>
    /// Sets the user's pilot energy and the turns that it is to learn, and returns its power as the peak shows it.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public float Run(ReadOnlySpan<Band> bands, UserModel model)
    {
        powers.Clear(offsets, Arena.Padded(delays));
        (float floor, float response, int stretches, int count) = (0, 0, plan.Length / length, plan.PilotRows * plan.Width);
        model.PilotEnergy = 1e-20f;
        foreach (Band band in bands)
        {
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                PlaneMath<TVector>.TimesConjugate(
                    band.Samples.From(antenna), band.Pilots.From(user), products.From(0, antenna * count), count);
            }

            floor += PlaneMath<TVector>.Energy(products, antennas * count);
            float energy = PlaneMath<TVector>.Energy(band.Pilots.From(user), count);
            (model.PilotEnergy, response) =
                (Math.Max(model.PilotEnergy, energy), response + energy * energy * antennas / stretches);
            for (int stretch = 0; stretch < stretches; stretch++)
                AddPowers(products.From(0, stretch * length).Folded(plan.Width));
        }

        int samples = antennas * stretches * bands.Length;
        return floor > 0
            ? Math.Max(ChoosePeak(model, floor / samples, floor) - floor, floor / MathF.Sqrt(samples)) / response
            : 0;
    }

    /// <summary>An odd number of cells, within the range that pilots of this spacing tell apart.</summary>
    private static int Cells(double spacing, double step, int most) =>
        spacing > 0 ? 2 * Math.Clamp((int)Math.Ceiling(0.5 / Math.Max(spacing, 2) / step) - 1, 0, most) + 1 : 1;

    private static Complex Unturn(double cycles) => Complex.FromPolarCoordinates(1, -Math.Tau * cycles);

    private static double Vertex(double before, double peak, double after) =>
        2 * peak > before + after ? Math.Clamp((after - before) / (2 * (2 * peak - before - after)), -0.5, 0.5) : 0;

    [MethodImpl(Jit.Hot)]
    private void AddPowers(Planes rows)
    {
        MatrixProduct<TVector>.Multiply(rows.AsIs, delayTurns, spectra, antennas * plan.PilotRows, length, delays);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            MatrixProduct<TVector>.Multiply(
                offsetTurns.AsIs, spectra.From(antenna * plan.PilotRows), cells, offsets, plan.PilotRows, delays);
            for (int offset = 0; offset < offsets; offset++)
            {
                for (nint at = 0; at < delays; at += TVector.Count)
                    *(TVector*)(powers.From(offset).Real + at) += ComplexLanes<TVector>.Load(cells, offset, at).Energy;
            }
        }
    }

    /// <param name="model">Gets the turns that it is to learn.</param>
    /// <param name="noise">What noise alone would give a cell, from one stretch on one antenna.</param>
    /// <param name="floor">The same from all of them.</param>
    /// <returns>The largest power.</returns>
    [MethodImpl(Jit.Hot)]
    private float ChoosePeak(UserModel model, float noise, float floor)
    {
        float largest = 0;
        for (int offset = 0; offset < offsets; offset++)
        {
            foreach (float power in new ReadOnlySpan<float>(powers.From(offset).Real, delays))
                largest = power > largest ? power : largest;
        }

        // This turns a cell's power into its log likelihood, for a user as strong as the peak suggests.
        float weight = Math.Max(1 - floor / largest, 0) / noise;
        (int Offset, int Delay, double Score) best = (offsets / 2, delays / 2, Score(offsets / 2, delays / 2, weight));
        for (int offset = 0; offset < offsets; offset++)
        {
            for (int delay = 0; delay < delays; delay++)
            {
                if (powers.From(offset).Real[delay] * weight > best.Score && Score(offset, delay, weight) is var score
                    && score > best.Score)
                    best = (offset, delay, score);
            }
        }

        (int row, int column, double peak) = best;
        if (model.Time.LearnsTurn && offsets > 1)
        {
            double rest =
                row > 0 && row < offsets - 1 ? Vertex(Score(row - 1, column, weight), peak, Score(row + 1, column, weight)) : 0;
            model.Time.Turn = (row - offsets / 2 + rest) * offsetStep;
        }

        if (model.Frequency.LearnsTurn && delays > 1)
        {
            bool inside = column > 0 && column < delays - 1;
            double rest = inside ? Vertex(Score(row, column - 1, weight), peak, Score(row, column + 1, weight)) : 0;
            model.Frequency.Turn = (column - delays / 2 + rest) * delayStep;
        }

        return largest;
    }

    private double Score(int offset, int delay, float weight)
    {
        double time = (offset - offsets / 2) * offsetStep / Axis.Time.UsualTurn;
        double frequency = (delay - delays / 2) * delayStep / Axis.Frequency.UsualTurn;
        return powers.From(offset).Real[delay] * weight - Math.Log((1 + time * time) * (1 + frequency * frequency));
    }
}
