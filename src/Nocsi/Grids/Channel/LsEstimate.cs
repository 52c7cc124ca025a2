using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// The classic estimate: least squares at the pilots, straight lines between them along frequency and then time, and the nearest
/// value beyond. Pilots that users share are first summed over the shortest stretch on which their codes are orthogonal.
/// The estimate is then scaled by the share of it that is signal, without which its LLRs would be far too sure.
/// </summary>
internal sealed unsafe class LsEstimate<TVector>(BandPlan plan, ChannelModel model, Arena arena)
    where TVector : unmanaged, ISimd<TVector, float>
{
    // No code for 16 users is longer than this, along either axis.
    private const int LongestCode = 16;
    private const double Orthogonal = 1e-3;

    private readonly int antennas = model.Groups.Antennas;
    private readonly Planes lines = arena.Matrix(plan.PilotRows * model.Groups.Antennas, plan.Width);
    private readonly Planes timeWeights = arena.Matrix(plan.Rows, plan.PilotRows);
    private readonly (int Start, int End, double Energy)[] stretches = new (int, int, double)[plan.Length];
    private readonly double[] places = new double[plan.Length], times = new double[plan.PilotRows];
    private readonly Complex[] values = new Complex[plan.Length], overlaps = new Complex[plan.Users];

    [MethodImpl(Jit.Hot)]
    public void Write(Band band)
    {
        var noise = new Span<float>(band.Trust(0), plan.Elements);
        noise.Fill(1);
        for (int user = 0; user < plan.Users; user++)
        {
            (int count, double error) = (0, 0);
            for (int first = 0, end; first < plan.PilotRows; first = end)
            {
                end = EndOfCode(user, first);
                int found = FindStretches(band, user, first, end);
                if (found == 0)
                    continue;
                for (int antenna = 0; antenna < antennas; antenna++)
                    error = WriteLine(band, user, antenna, (first, end), found, lines.From(antenna * plan.PilotRows + count));
                times[count++] = (plan.SymbolOfRow[first] + plan.SymbolOfRow[end - 1]) / 2.0;
            }

            WriteRows(band, user, count, error);
        }

        for (int group = AntennaGroups.Most - 1; group >= 0; group--)
        {
            for (int at = 0; at < noise.Length; at++)
                band.Trust(group)[at] = 1 / noise[at];
        }
    }

    /// <summary>The two neighbours of a place among ordered ones, and the weight of the second.</summary>
    [MethodImpl(Jit.Inline)]
    private static (int Low, int High, double Weight) Between(ReadOnlySpan<double> ordered, double place, int low = 0)
    {
        while (low + 1 < ordered.Length && ordered[low + 1] <= place)
            low++;
        bool outside = low + 1 == ordered.Length || place < ordered[low];
        return outside ? (low, low, 0) : (low, low + 1, (place - ordered[low]) / (ordered[low + 1] - ordered[low]));
    }

    /// <summary>A shared code may run over neighbouring symbols.</summary>
    private int EndOfCode(int user, int first)
    {
        int end = first + 1, most = plan.Coverage[user].Sharing > 1 ? Math.Min(first + LongestCode, plan.PilotRows) : end;
        while (end < most && plan.SymbolOfRow[end] == plan.SymbolOfRow[end - 1] + 1)
            end++;
        return end;
    }

    [MethodImpl(Jit.Hot)]
    private int FindStretches(Band band, int user, int firstRow, int endRow)
    {
        (int count, int start, int used, double energy, double moment) = (0, 0, 0, 0, 0);
        Array.Clear(overlaps);
        for (int column = 0; column < plan.Length; column++)
        {
            double before = energy, largest = 0;
            for (int other = 0; other < plan.Users; other++)
            {
                for (int at = firstRow * plan.Width + column; at < endRow * plan.Width; at += plan.Width)
                    overlaps[other] += band.Pilots[user, at].Conjugate() * band.Pilots[other, at];
                largest = other == user ? largest : Math.Max(largest, overlaps[other].Energy());
            }

            energy = overlaps[user].Real;
            (moment, used) = (moment + (energy - before) * column, used + (energy > before ? 1 : 0));
            if (used > 0
                && (largest <= Orthogonal * energy * energy || used == LongestCode || (count, column) == (0, plan.Length - 1)))
            {
                (stretches[count], places[count]) = ((start, column + 1, energy), moment / energy);
                (count, start, used, energy, moment) = (count + 1, column + 1, 0, 0, 0);
                Array.Clear(overlaps);
            }
        }

        return count;
    }

    /// <summary>Returns the mean variance of the noise in the line.</summary>
    [MethodImpl(Jit.Hot)]
    private double WriteLine(Band band, int user, int antenna, (int First, int End) rows, int count, Planes line)
    {
        for (int index = 0; index < count; index++)
        {
            Complex sum = 0;
            for (int row = rows.First; row < rows.End; row++)
            {
                for (int at = row * plan.Width + stretches[index].Start; at < row * plan.Width + stretches[index].End; at++)
                    sum += band.Samples[antenna, at] * band.Pilots[user, at].Conjugate();
            }

            values[index] = sum / stretches[index].Energy;
        }

        double error = 0;
        for (int column = 0, low = 0; column < plan.Length; column++)
        {
            (low, int high, double weight) = Between(places.AsSpan(0, count), column, low);
            line[0, column] = values[low] + weight * (values[high] - values[low]);
            error += (1 - 2 * weight * (1 - weight)) / stretches[low].Energy;
        }

        return error / plan.Length;
    }

    private void WriteRows(Band band, int user, int count, double lineError)
    {
        timeWeights.Clear(plan.Rows, count);
        for (int row = 0; row < plan.Rows && count > 0; row++)
        {
            (int low, int high, double weight) = Between(times.AsSpan(0, count), plan.SymbolOfRow[row]);
            double error = lineError * (1 - 2 * weight * (1 - weight)), share = 1 / (1 + error / model.Users[user].MeanPower);
            timeWeights[row, high] = share * weight;
            timeWeights[row, low] = share * (1 - weight);
            for (nint at = row * plan.Width; at < (row + 1) * plan.Width; at += TVector.Count)
            {
                *(TVector*)(band.Trust(0) + at) +=
                    TVector.Splat((float)(share * error)) * SoftSymbols<TVector>.Energy(band, user, at);
            }
        }

        for (int antenna = 0; antenna < antennas; antenna++)
        {
            Planes target = band.Channel(user).From(antenna).Folded(plan.Width);
            MatrixProduct<TVector>.Multiply(
                timeWeights.AsIs, lines.From(antenna * plan.PilotRows), target, plan.Rows, count, plan.Width);
        }
    }
}
