using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>Tries the built-in frames on a recording. They share their training, and differ in their pilot tones.</summary>
internal static class FrameProbe
{
    private const int BurstsTried = 4;

    // A burst fills its band, while sound and other narrow signals, which can match the training by chance, fill a few bins.
    private const double LeastOccupancy = 0.25;

    public static OfdmGuess? Identify(Func<Recording> open)
    {
        int users = 1;
        while (users < Limits.Users && Bursts(OfdmFrame.Renew, open(), users).FirstOrDefault()?.Symbols.Users > users)
            users++;
        OfdmGuess? doubtful = null;
        foreach ((string name, OfdmFrame frame) in OfdmFrame.BuiltIn)
        {
            foreach (Burst burst in Bursts(frame, open(), users).Take(BurstsTried).Where(FillsItsBand))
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

    private static bool FillsItsBand(Burst burst)
    {
        if (burst.PayloadSymbols == 0)
            return false;
        Complex[][] channel = new TrainingChannel(burst.Symbols).Estimate().Channel;
        double[] powers = [.. burst.Symbols.Frame.DataBins.Select(bin => ComplexMath.Energy(channel[bin]))];
        return Math.Pow(powers.Sum(), 2) > LeastOccupancy * powers.Length * powers.Sum(power => power * power);
    }
}
