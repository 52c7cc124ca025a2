using System.Numerics;
using Nocsi.Grids;

namespace Nocsi.Tests.Nr;

/// <summary>Random transport blocks, sent through a channel that is flat but for a delay and a frequency offset.</summary>
internal sealed record TestSlots(PuschConfiguration Configuration, int Antennas, byte[] Sent, Complex32[] Received)
{
    public static PuschGrant Grant { get; } =
        new() { Rnti = 1, DataScramblingId = 2, DmrsScramblingId = 3, Prbs = 4, Mcs = 5, DmrsSymbols = [2, 11] };

    /// <summary>The layers' channels have unit gains, and are orthogonal where there are enough antennas.</summary>
    public static TestSlots Draw(
        PuschConfiguration slot, int antennas, double snrDb, int blocks = 1, int seed = 1, double delay = 0, double offset = 0)
    {
        var random = new Random(seed);
        int elements = 14 * slot.Subcarriers, bytes = slot.Grants.Count * slot.TransportBlockBytes;
        (byte[] sent, Complex32[] layers) = (new byte[blocks * bytes], new Complex32[slot.Layers * elements]);
        var received = new Complex32[blocks * antennas * elements];
        var transmitter = new PuschTransmitter(slot);
        for (int row = 0; row < blocks * slot.Grants.Count; row++)
            random.NextBytes(sent.AsSpan(row * slot.TransportBlockBytes, slot.Grants[row % slot.Grants.Count].SizeBits / 8));
        for (int block = 0; block < blocks; block++)
        {
            transmitter.Transmit(sent.AsSpan(block * bytes, bytes), layers, block);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                double own = random.NextDouble();
                Complex[] gains =
                    [.. Enumerable.Range(0, slot.Layers).Select(layer => Turn(own + 1.0 * antenna * layer / antennas))];
                for (int at = 0; at < elements; at++)
                {
                    (int symbol, int subcarrier) = Math.DivRem(at, slot.Subcarriers);
                    Complex sum = 0;
                    for (int layer = 0; layer < gains.Length; layer++)
                        sum += gains[layer] * layers[layer * elements + at];
                    sum *= Turn(offset * symbol * slot.SymbolSeconds - delay * subcarrier * slot.SubcarrierSpacing * 1e3);
                    received[(block * antennas + antenna) * elements + at] = (Complex32)(sum + Noise(random, -snrDb));
                }
            }
        }

        return new TestSlots(slot, antennas, sent, received);
    }

    public static Complex Noise(Random random, double powerDb) =>
        Math.Sqrt(-double.Exp10(powerDb / 10) * Math.Log(1 - random.NextDouble())) * Turn(random.NextDouble());

    public PuschReceiver Receiver(GridMethod method = default, int threads = 1) =>
        new(Configuration, Antennas, 14, Configuration.Subcarriers, method, threads);

    private static Complex Turn(double cycles) => Complex.FromPolarCoordinates(1, Math.Tau * cycles);
}
