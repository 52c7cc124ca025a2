using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>One demodulation of a burst with the corrections known so far, and the first track through it.</summary>
internal sealed class BurstPass
{
    private readonly BurstSymbols symbols;
    private readonly Subcarrier[] all;
    private readonly Complex[][] slots;
    private readonly double energy;

    public BurstPass(Burst burst, Constellation constellation)
    {
        (symbols, energy) = (burst.Symbols, constellation.Geometry.MeanEnergy);
        OfdmFrame frame = symbols.Frame;
        slots = [.. Enumerable.Range(0, symbols.TrainingSlots + burst.PayloadSymbols).Select(slot => symbols.Read(slot))];
        var training = new TrainingChannel(symbols);
        (Complex[][] channel, double noise) = training.Estimate();
        (SignalPower, SignalShare) = (training.MedianPower, training.SignalShare(noise));
        all = [.. frame.UsedBins.Select(bin => new Subcarrier(symbols, bin, slots, (channel[bin], noise), constellation))];
        Data = all[..frame.DataBins.Length];

        // The symbol before a slip may be the damaged one.
        int reliable = symbols.Slips is [var slip, ..] ? slip.Slot - symbols.TrainingSlots - 1 : burst.PayloadSymbols;
        var tones = new PilotToneCheck(symbols, all, reliable, energy);
        ToneWarning = tones.Contradicts(frame) ? BurstWarnings.Pilots(tones.FittingBuiltIn()) : null;
        Tracked = ToneWarning is null ? all : Data;
        Tracker = new DriftTracker(symbols, Tracked, slots.Length);
        Modulation = new ModulationCheck(Cloud, constellation);
    }

    public Subcarrier[] Data { get; }

    public Subcarrier[] Tones => all[Data.Length..];

    /// <summary>The data, and the tones if they are the frame's.</summary>
    public Subcarrier[] Tracked { get; }

    public DriftTracker Tracker { get; }

    /// <summary>To be asked before the tracker refines.</summary>
    public ModulationCheck Modulation { get; }

    public FitWarning? ToneWarning { get; }

    /// <summary>The power of a typical bin at a typical antenna.</summary>
    public double SignalPower { get; }

    /// <inheritdoc cref="TrainingChannel.SignalShare"/>
    public double SignalShare { get; }

    /// <summary>The mean logarithm of the symbols' scatter. Of two passes, the one that read the burst right has less.</summary>
    public double Scatter => Enumerable.Range(0, Tracked.Length * symbols.Users)
        .Average(row => Math.Log(Tracked[row / symbols.Users].Variance(row % symbols.Users)));

    /// <summary>The most energy that the decisions leave in any subcarrier.</summary>
    public double WorstResidual => Tracked.Max(subcarrier => ComplexRows.Energy(subcarrier.Residual()));

    public SymbolCloud Cloud(int first, int count) =>
        new(PayloadSample.Draw(Data, Tracker, symbols, (first, count), energy), energy);

    /// <summary>Each slot's bins <c>[antenna, bin]</c>, less what the users probably sent. It can be asked for once.</summary>
    public Complex[][] Residuals()
    {
        int size = symbols.Frame.FftSize;
        foreach ((int index, Subcarrier subcarrier) in all.Index())
        {
            // What is in tones that are not the frame's is unknown, and must not pass for interference.
            Complex[] residual = index < Tracked.Length ? subcarrier.Residual() : new Complex[subcarrier.Samples.Length];
            for (int at = 0; at < residual.Length; at++)
                slots[at % slots.Length][at / slots.Length * size + subcarrier.Bin] = residual[at];
        }

        return slots;
    }
}
