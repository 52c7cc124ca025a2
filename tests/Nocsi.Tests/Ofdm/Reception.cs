using System.Numerics;
using Nocsi.Ofdm;

namespace Nocsi.Tests.Ofdm;

/// <summary>One burst after the front end and the default detector. The indices are <c>[subcarrier, user, symbol]</c>.</summary>
internal sealed record Reception(BurstGrid Grid, DetectionResult Result, int[] Indices, LinkQuality Quality)
{
    // Ample for the blocks that can be decoded. It keeps those in a deep fade from taking a second each.
    private const long MaxWork = 300_000;

    /// <summary>The bursts of a recording <c>[antenna][time]</c>, which is handed over in pieces of an awkward length.</summary>
    public static IEnumerable<Burst> Bursts(OfdmFrame frame, Complex[][] samples, int users = 1, int? payloadSymbols = null)
    {
        int position = 0;
        var recording = new Recording(samples.Length, Read, TestContext.Current.CancellationToken);
        return BurstFinder.Find(frame, recording, users, payloadSymbols);

        int Read(Memory<Complex32> buffer)
        {
            int instants = Math.Min(Math.Min(buffer.Length / samples.Length, 777), samples[0].Length - position);
            for (int at = 0; at < instants * samples.Length; at++)
                buffer.Span[at] = (Complex32)samples[at % samples.Length][position + at / samples.Length];
            position += instants;
            return instants;
        }
    }

    public static Reception OfOnlyBurst(OfdmFrame frame, Constellation constellation, Complex[][] samples, int users) =>
        Assert.Single(Bursts(frame, samples, users).Select(burst => Of(burst, constellation)).ToArray());

    public static Reception Of(Burst burst, Constellation constellation)
    {
        Assert.True(burst.PayloadSymbols > 0, $"{burst.Symbols.Preamble} has no payload.");
        var grid = new BurstGrid(burst, constellation);
        (Complex[] samples, Pilots pilots) = grid.Blocks(firstSymbol: 0, burst.PayloadSymbols);
        var detector = new Detector(constellation, pilots, new DetectorOptions { MaxWork = MaxWork, Threads = 1 });
        DetectionResult result = detector.Detect(samples, burst.Symbols.Antennas);
        var quality = new LinkQuality(constellation);
        quality.Combine(samples, result);
        grid.RestoreChannels(result);
        quality.AddChannels(result);
        return new Reception(grid, result, [.. result.Indices.ToArray().Where(index => index >= 0)], quality);
    }

    public static int Differences(int[] left, int[] right)
    {
        Assert.Equal(left.Length, right.Length);
        return left.Zip(right).Count(pair => pair.First != pair.Second);
    }
}
