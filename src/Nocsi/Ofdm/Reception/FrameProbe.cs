using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>Tries the built-in frames on a recording. They share their training, and differ in their pilot tones.</summary>
internal static class FrameProbe
{
    private const int BurstsTried = 4;

    // A burst fills its band, while sound and other narrow signals, which can match the training by chance, fill a few bins.
    private const double LeastOccupancy = 0.25;

    // A prefix repeats the end of its symbol better than the rest of the symbol repeats, by this share of what the SNR allows.
    private const double LeastRepetition = 0.3;
    private const int SymbolsCompared = 32;

    public static OfdmGuess? Identify(Func<Recording> open)
    {
        int users = 1;
        while (users < Limits.Users && Bursts(OfdmFrame.Renew, open(), users).FirstOrDefault()?.Symbols.Users > users)
            users++;
        OfdmGuess? doubtful = null;
        foreach ((string name, OfdmFrame frame) in OfdmFrame.BuiltIn)
        {
            foreach (Burst burst in Bursts(frame, open(), users).Take(BurstsTried).Where(FillsItsBand).Where(HasPrefixes))
            {
                var pass = new BurstPass(burst, Constellation.Qpsk);
                SymbolCloud payload = pass.Cloud(frame.HeaderSymbols, burst.PayloadSymbols - frame.HeaderSymbols);
                if (pass.ToneWarning is null)
                    return new OfdmGuess(name, users, ModulationCheck.Identify(payload));
                doubtful ??= new OfdmGuess(name, users, Constellation: null);
            }
        }

        return doubtful;
    }

    private static IEnumerable<Burst> Bursts(OfdmFrame frame, Recording recording, int users) =>
        BurstFinder.Find(frame, recording, new OfdmOptions { Users = users });

    private static bool HasPrefixes(Burst burst)
    {
        BurstSymbols symbols = burst.Symbols;
        (int size, int prefix) = (symbols.Frame.FftSize, symbols.Frame.Prefix);
        (Complex inside, Complex beside, double energy) = (0, 0, 0);
        for (int symbol = 0; symbol < Math.Min(burst.PayloadSymbols, SymbolsCompared); symbol++)
        {
            long start = symbols.BodyStart(symbols.TrainingSlots + symbol) - prefix + symbols.Preamble.Spread / 2;
            foreach (Complex[] row in symbols.Samples(start, 2 * size).Chunk(2 * size))
            {
                inside += ComplexRows.Dot(row.AsSpan(0, prefix), row.AsSpan(size));
                beside += ComplexRows.Dot(row.AsSpan(size / 2, prefix), row.AsSpan(size / 2 + size));
                energy += ComplexRows.Energy(row.AsSpan(0, prefix));
            }
        }

        var training = new TrainingChannel(symbols);
        double signalShare = training.SignalShare(training.Estimate().NoiseVariance);
        return inside.Magnitude - beside.Magnitude > LeastRepetition * signalShare * energy;
    }

    private static bool FillsItsBand(Burst burst)
    {
        if (burst.PayloadSymbols == 0)
            return false;
        Complex[][] channel = new TrainingChannel(burst.Symbols).Estimate().Channel;
        double[] powers = [.. burst.Symbols.Frame.DataBins.Select(bin => ComplexMath.Energy(channel[bin]))];
        return Math.Pow(powers.Sum(), 2) > LeastOccupancy * powers.Length * powers.Sum(power => power * power);
    }
}
