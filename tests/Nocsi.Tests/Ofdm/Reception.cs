using System.Numerics;
using Nocsi.Ofdm;

namespace Nocsi.Tests.Ofdm;

/// <summary>Hands recordings <c>[antenna][time]</c> to the receiver.</summary>
internal static class Reception
{
    // Ample for the blocks that can be decoded. It keeps those in a deep fade from taking a second each.
    public static DetectorOptions Quick { get; } = new() { MaxWork = 300_000, Threads = 1 };

    /// <summary>Gives the recording in pieces of an awkward length.</summary>
    public static SampleReader Reader(Complex[][] samples)
    {
        int position = 0;
        return buffer =>
        {
            int instants = Math.Min(Math.Min(buffer.Length / samples.Length, 777), samples[0].Length - position);
            for (int at = 0; at < instants * samples.Length; at++)
                buffer.Span[at] = (Complex32)samples[at % samples.Length][position + at / samples.Length];
            position += instants;
            return instants;
        };
    }

    public static IEnumerable<Burst> Bursts(OfdmFrame frame, Complex[][] samples, int users = 1, int? payloadSymbols = null)
    {
        var recording = new Recording(samples.Length, Reader(samples), TestContext.Current.CancellationToken);
        return BurstFinder.Find(frame, recording, new OfdmOptions { Users = users, PayloadSymbols = payloadSymbols });
    }

    public static OfdmResult Receive(OfdmFrame frame, Constellation constellation, Complex[][] samples, OfdmOptions options) =>
        new OfdmReceiver(frame, constellation, options).Receive(
            samples.SelectMany(row => row).Select(sample => (Complex32)sample).ToArray(), samples.Length,
            TestContext.Current.CancellationToken);

    public static OfdmResult OfOnlyBurst(OfdmFrame frame, Constellation constellation, Complex[][] samples, int users)
    {
        OfdmResult result = Receive(frame, constellation, samples, new OfdmOptions { Users = users, Detector = Quick });
        Assert.Equal(1, result.Report.Bursts);
        return result;
    }

    /// <summary>Each burst's indices <c>[subcarrier, user, symbol]</c>, put together again from its parts.</summary>
    public static int[][] Payloads(OfdmResult result) =>
    [
        .. result.Detection.Indices.ToArray().Chunk(result.Detection.Slots)
            .Select((row, at) => (Row: row, Block: at / result.Detection.Users, User: at % result.Detection.Users))
            .OrderBy(entry => (result.Burst[entry.Block], result.Subcarrier[entry.Block], entry.User))
            .GroupBy(entry => result.Burst[entry.Block])
            .Select(burst => burst.SelectMany(entry => entry.Row).Where(index => index >= 0).ToArray()),
    ];

    /// <summary>The first burst's payload.</summary>
    public static int[] Indices(this OfdmResult result) => Payloads(result)[0];

    public static int Differences(int[] left, int[] right)
    {
        Assert.Equal(left.Length, right.Length);
        return left.Zip(right).Count(pair => pair.First != pair.Second);
    }
}
