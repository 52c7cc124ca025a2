using System.Numerics;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>
/// Has the runtime compile a detector while the input is being opened, by running it on a few simulated blocks.
/// Compiling takes as long as detecting some 200 MB does.
/// </summary>
internal static class WarmUp
{
    private const int Antennas = 16, Slots = 20, Blocks = 32;
    private const long MaxWork = 20_000;

    public static Task Start(Constellation constellation, int users, DetectorOptions options) => Task.Run(() =>
    {
        // Half of the blocks are easy and half are hard, since they take different routes.
        Pilots pilots = Pilots.Orthogonal(constellation, Slots, users);
        BlockSource[] sources = [Source(snrDb: 30), Source(snrDb: -3)];
        var samples = new Complex32[Blocks * Antennas * Slots];
        for (int block = 0; block < Blocks; block++)
        {
            Span<Complex32> received = samples.AsSpan(block * Antennas * Slots, Antennas * Slots);
            sources[block % 2].Draw(block, received, new Complex[users * Slots], new int[users * Slots], new Complex[users * Antennas]);
        }

        new Detector(constellation, pilots, options with { MaxWork = MaxWork, Threads = Math.Min(options.Threads, 2) }).Detect(samples, Antennas);

        BlockSource Source(double snrDb) => new(new Link(constellation, pilots, Antennas, snrDb), seed: 1);
    });
}
