using System.Numerics;
using Nocsi.Grids;

namespace Nocsi.Tests.Nr;

/// <summary>Random payloads of a schedule, each layer through a flat channel of unit gains that changes with the slot.</summary>
internal sealed record SentSchedule(PuschSchedule Schedule, int Antennas, PuschPayload[] Payloads, Complex32[] Received)
{
    public int SlotLength => Antennas * 14 * Schedule.Subcarriers;

    /// <summary>One row in each block.</summary>
    public static PuschSchedule InTurn(params IEnumerable<PuschGrant> grants) =>
        new(30, grants.Select((grant, block) => new PuschTransmission(block, block % 20, grant)));

    public static SentSchedule Draw(PuschSchedule schedule, int antennas, double snrDb, int seed = 1)
    {
        var random = new Random(seed);
        int elements = 14 * schedule.Subcarriers;
        var payloads = new PuschPayload[schedule.Count];
        var layers = new Complex32[schedule.Layers * elements];
        var received = new Complex32[schedule.Blocks * antennas * elements];
        using var transmitter = new PuschScheduleTransmitter(schedule);
        for (int block = 0; block < schedule.Blocks; block++)
        {
            foreach (PuschPayload payload in transmitter.NextBlock())
                payloads[payload.Row] = Fill(payload, random);
            transmitter.Transmit(layers);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                double own = random.NextDouble();
                Complex[] gains = [.. Enumerable.Range(0, schedule.Layers)
                    .Select(layer => Complex.FromPolarCoordinates(1, Math.Tau * (own + 1.0 * antenna * layer / antennas)))];
                for (int at = 0; at < elements; at++)
                {
                    Complex sum = TestSlots.Noise(random, -snrDb);
                    for (int layer = 0; layer < gains.Length; layer++)
                        sum += gains[layer] * layers[layer * elements + at];
                    received[(block * antennas + antenna) * elements + at] = (Complex32)sum;
                }
            }
        }

        return new(schedule, antennas, payloads, received);
    }

    public PuschScheduleReceiver Receiver(GridMethod method = default, int threads = 1, bool details = false) =>
        new(Schedule, Antennas, 14, Schedule.Subcarriers, method, threads) { Details = details };

    public PuschResult Decode(GridMethod method = default, int threads = 1, bool details = false)
    {
        using PuschScheduleReceiver receiver = Receiver(method, threads, details);
        return receiver.Decode(Received, cancellation: TestContext.Current.CancellationToken);
    }

    /// <summary>The same samples, told other rows.</summary>
    public SentSchedule Told(Func<PuschGrant, PuschGrant> change) =>
        this with { Schedule = new(30, Schedule.Rows.Select(row => row with { Grant = change(row.Grant) })) };

    public bool Delivers(PuschResult result, int row) =>
        result.CrcOk[row] && result.TransportBlock(row).SequenceEqual(Payloads[row].TransportBlock);

    /// <summary>For each kind of control information that a row sent: whether it came back, and whether it is trusted.</summary>
    public List<(bool Right, bool Trusted)> Control(PuschResult result, int row)
    {
        List<(bool, bool)> kinds = [];
        Add(Payloads[row].Ack, result.Ack, result.AckOk[row]);
        Add(Payloads[row].Csi1, result.Csi1, result.Csi1Ok[row]);
        Add(Payloads[row].Csi2, result.Csi2, result.Csi2Ok[row]);
        return kinds;

        void Add(ReadOnlySpan<byte> sent, ReadOnlySpan<sbyte> rows, bool trusted)
        {
            int width = rows.Length / result.Rows;
            sbyte[] padded = [.. sent.ToArray().Select(bit => (sbyte)bit), .. Enumerable.Repeat<sbyte>(-1, width - sent.Length)];
            if (!sent.IsEmpty)
                kinds.Add((rows.Slice(row * width, width).SequenceEqual(padded), trusted));
        }
    }

    private static PuschPayload Fill(PuschPayload payload, Random random)
    {
        if (payload.IsNew)
            random.NextBytes(payload.TransportBlock);
        random.GetItems<byte>([0, 1], payload.Ack);
        random.GetItems<byte>([0, 1], payload.Csi1);
        random.GetItems<byte>([0, 1], payload.Csi2);
        return payload;
    }
}
