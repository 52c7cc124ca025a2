using System.Numerics;
using Nocsi.Kernels;
using Nocsi.Soft;

namespace Nocsi.Differential;

/// <summary>
/// The detector <c>dpsk</c>: each step of phase is the one nearest to <c>X[:, t - 1]^H X[:, t]</c>, and the symbols follow from
/// the pilot. It takes the channel to be constant over two slots.
/// </summary>
internal sealed class DpskWorker<TVector>(Constellation constellation, int slots, DetectorOptions options) : IBlockWorker
    where TVector : unmanaged, ISimd<TVector, double>
{
    // Where noise seems to explain all of the samples, this share of them is still taken to be signal; and the reverse.
    private const double LeastSignalShare = 0.01, LeastNoiseShare = 1e-12;

    private readonly PhaseSteps steps = new(constellation);
    private readonly Complex[] products = new Complex[slots], energies = new Complex[slots];
    private readonly double[] stepMasses = new double[constellation.Points.Length];
    private readonly double[] known = new double[constellation.Points.Length];
    private Complex[] copy = [];

    private PointMasses<TVector> Masses => field ??= new(constellation, slots);

    public void Detect(Batch batch, int firstBlock, int count)
    {
        if (copy.Length != batch.Antennas * slots)
            copy = new Complex[batch.Antennas * slots];
        for (int block = firstBlock; block < firstBlock + count; block++)
        {
            batch.Cancellation.ThrowIfCancellationRequested();
            Detect(batch, block);
        }
    }

    /// <summary>The slots in an order in which each follows the one that it is measured against.</summary>
    private static int SlotAt(int place, int firstPilot) => place <= firstPilot ? firstPilot - place : place;

    private void Detect(Batch batch, int block)
    {
        SampleBlock samples = batch.Samples(block);
        double scale = samples.CheckedScale(block);
        samples.CopyTo(copy);
        ComplexRows.Scale(copy, scale);
        Array.Clear(products);
        Array.Clear(energies);
        ComplexRows.AddColumnProducts(copy, shift: 1, products);
        ComplexRows.AddColumnProducts(copy, shift: 0, energies);

        ReadOnlySpan<Complex> pilots = batch.Pilots.ForBlock(block);
        Span<int> indices = batch.Result.IndexRows[block];
        Decide(pilots, indices);
        Complex last = indices[^1] < 0 ? pilots[^1] : constellation.Points[indices[^1]];
        for (int antenna = 0; antenna < samples.Antennas; antenna++)
            batch.Result.ChannelRows[block][antenna] = samples[antenna, slots - 1] / last;

        double energy = ComplexRows.Energy(copy), unexplained = Math.Clamp(Unexplained(pilots, indices), 0, energy);
        double total = energy / scale / scale;
        batch.Finish(block, new Verdict((energy - unexplained) / scale / scale, total, total, Proven: false, Nodes: 0));
        if (!options.Soft)
            return;

        double power = energy / batch.TrueAntennas / slots;
        double noise = options.NoiseVariance * scale * scale ?? unexplained / batch.TrueAntennas / Math.Max(slots - 1, 1);
        noise = Math.Max(noise, LeastNoiseShare * power);
        double signal = Math.Max(power - noise, LeastSignalShare * power);
        WriteLlr(pilots, indices, power > 0 ? 2 * signal / (2 * signal + noise) / noise : 0, batch.Result.LlrRows[block]);
    }

    private void Decide(ReadOnlySpan<Complex> pilots, Span<int> indices)
    {
        Ring ring = steps.Ring;
        int firstPilot = pilots.IndexOfAnyExcept(Complex.Zero);
        for (int place = 0; place < slots; place++)
        {
            int slot = SlotAt(place, firstPilot), sign = Math.Sign(slot - firstPilot);
            if (pilots[slot] != Complex.Zero)
            {
                indices[slot] = -1;
                continue;
            }

            int step = (int)Math.Round(products[PhaseSteps.EndOf(slot, firstPilot) - 1].Phase / Math.Tau * ring.Count);
            indices[slot] = ring.IndexAt(steps.PositionAt(pilots, indices, slot - sign) + sign * step);
        }
    }

    /// <summary>Half the energy of the differences between neighbouring slots, once their symbols are taken off.</summary>
    private double Unexplained(ReadOnlySpan<Complex> pilots, ReadOnlySpan<int> indices)
    {
        double sum = 0;
        for (int slot = 1; slot < slots; slot++)
        {
            int step = steps.PositionAt(pilots, indices, slot) - steps.PositionAt(pilots, indices, slot - 1);
            Complex turn = steps.Ring.Turns[step < 0 ? step + steps.Ring.Count : step];
            sum += (energies[slot - 1].Real + energies[slot].Real) / 2 - turn.Dot(products[slot - 1]);
        }

        return sum;
    }

    /// <summary>On a Rayleigh channel, a step's log-likelihood is the weight times its product's part along it.</summary>
    private void WriteLlr(ReadOnlySpan<Complex> pilots, ReadOnlySpan<int> indices, double weight, Span<float> llr)
    {
        int firstPilot = indices.IndexOf(-1), data = firstPilot;
        for (int place = 0; place < slots; place++)
        {
            int slot = SlotAt(place, firstPilot), sign = Math.Sign(slot - firstPilot);
            if (indices[slot] < 0)
                continue;
            int row = sign < 0 ? slot : data++;
            Span<double> masses = options.Differential ? Masses[row] : stepMasses;
            Complex product = products[PhaseSteps.EndOf(slot, firstPilot) - 1];
            double best = double.NegativeInfinity;
            for (int step = 0; step < masses.Length; step++)
                best = Math.Max(best, masses[steps.Ring.IndexAt(step)] = weight * steps.Ring.Turns[step].Dot(product));
            foreach (ref double mass in masses)
                mass = PointMasses<TVector>.Odds(mass - best);
            if (options.Differential)
                continue;

            bool followsPilot = indices[slot - sign] < 0;
            if (followsPilot)
                steps.SetCertain(pilots[slot - sign], known);
            steps.Convolve(followsPilot ? known : Masses[row - sign], sign, stepMasses, Masses[row]);
        }

        Masses.WriteLlr(data, llr);
    }
}
