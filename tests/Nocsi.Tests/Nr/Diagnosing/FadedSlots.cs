using System.Numerics;

namespace Nocsi.Tests.Nr;

/// <summary>Slots through a Rayleigh channel of a few paths, which is new in each slot and has unit mean gain in each.</summary>
internal static class FadedSlots
{
    /// <summary>The paths lie within <paramref name="spread"/> cycles per subcarrier; the cyclic prefix is 0.07.</summary>
    public static TestSlots Draw(
        PuschConfiguration slot, int antennas, double snrDb, int blocks, int seed, int paths = 3, double spread = 0.01)
    {
        var random = new Random(seed);
        int width = slot.Subcarriers, elements = 14 * width, bytes = slot.Grants.Count * slot.TransportBlockBytes;
        var sent = new byte[blocks * bytes];
        var layers = new Complex32[slot.Layers * elements];
        var received = new Complex32[blocks * antennas * elements];
        var transmitter = new PuschTransmitter(slot);
        random.NextBytes(sent);
        for (int block = 0; block < blocks; block++)
        {
            transmitter.Transmit(sent.AsSpan(block * bytes, bytes), layers, block);
            Complex[][] channels = [.. Enumerable.Range(0, slot.Layers).Select(_ => Channel())];
            for (int at = 0; at < antennas * elements; at++)
            {
                Complex sum = TestSlots.Noise(random, -snrDb);
                for (int layer = 0; layer < slot.Layers; layer++)
                    sum += channels[layer][at / elements * width + at % width] * layers[layer * elements + at % elements];
                received[block * antennas * elements + at] = (Complex32)sum;
            }
        }

        return new TestSlots(slot, antennas, sent, received);

        Complex[] Channel()
        {
            var channel = new Complex[antennas * width];
            for (int path = 0; path < paths; path++)
            {
                double delay = spread * random.NextDouble();
                Complex[] ramp =
                    [.. Enumerable.Range(0, width).Select(at => Complex.FromPolarCoordinates(1, -Math.Tau * delay * at))];
                Complex[] gains = [.. Enumerable.Range(0, antennas).Select(_ => TestSlots.Noise(random, 0))];
                for (int at = 0; at < channel.Length; at++)
                    channel[at] += gains[at / width] * ramp[at % width];
            }

            double size = Math.Sqrt(channel.Average(gain => gain.Magnitude * gain.Magnitude));
            return Array.ConvertAll(channel, gain => gain / size);
        }
    }
}
