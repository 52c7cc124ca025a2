using System.Globalization;
using System.Numerics;
using Nocsi.IO;
using Nocsi.Nr;

namespace Nocsi.Tests.Nr;

/// <summary>Control information and transform precoding, against slots and tables that others made.</summary>
public class PuschVectorTests
{
    [Fact]
    public void Codewords_with_control_information_equal_the_test_vectors()
    {
        string[][] table = Table("vectors/control.csv");
        Assert.Equal(81, table.Length);
        foreach ((int row, string[] cells) in table[1..].Index())
        {
            PuschGrant grant = GrantOf(table[0].Zip(cells));
            byte[] Array(string name, int bits = 1) => bits == 0 ? [] : NrFiles.Bytes("vectors/control.npz", $"{name}{row}");
            byte[] block =
                [.. Array("bits").Chunk(8).Select(eight => (byte)eight.Aggregate(0, (packed, bit) => 2 * packed + bit))];
            byte[] control = [.. Array("ack", grant.AckBits), .. Array("csi1", grant.Csi1Bits), .. Array("csi2", grant.Csi2Bits)];
            var transmitter = new PuschTransmitter(new(30, 0, [grant]));

            transmitter.TransmitWithControl(block, control, new Complex32[grant.Layers * 14 * transmitter.Subcarriers]);

            byte[] planes = transmitter.CodedBits(0).ToArray();
            int order = grant.Constellation.BitsPerSymbol;
            int[] expected = Scrambled(NrFiles.Integers("vectors/control.npz", $"codeword{row}"), (grant.Rnti << 15) + 5);
            Assert.Equal(grant.SizeBits, (grant with { GivenSizeBits = null }).SizeBits);
            Assert.True(
                expected.SequenceEqual(planes.Select((_, at) => (int)planes[at % order * (planes.Length / order) + at / order])),
                $"Row {row} differs: {grant}");
        }
    }

    [Fact]
    public void A_precoded_slot_equals_the_test_vector_and_decodes()
    {
        PuschConfiguration slot = NrFiles.Grants("vectors/precoded");
        Complex32[] expected = NrFiles.Grid("vectors/precoded.npz"), grid = new Complex32[expected.Length];
        byte[] block = NrFiles.Bytes("vectors/precoded.npz", "transport_block");

        new PuschTransmitter(slot).Transmit(block, grid);

        Assert.InRange(expected.Zip(grid, (theirs, ours) => Complex.Abs((Complex)theirs - ours)).Max(), 0, 1e-5);
        Assert.Equal(block, Decode(slot, antennas: 1, expected).TransportBlocks);
    }

    [Fact]
    public void A_fronthaul_capture_gives_its_bytes_and_its_CSI()
    {
        PuschResult result = Decode(NrFiles.Grants("air/fronthaul_csi"), antennas: 2, NrFiles.Grid("air/fronthaul_csi.npy"));

        Assert.Equal(NrFiles.Bytes("air/fronthaul_csi.bytes.npy", ""), result.TransportBlocks);
        Assert.Equal([1, 1, 1, 0, 1, 0], result.Csi1.ToArray());
        Assert.True(result.CrcOk[0] && result.Csi1Ok[0] && result.Csi2Ok[0]);
    }

    [Fact]
    public void The_schemes_under_transform_precoding_are_those_of_the_tables()
    {
        foreach (string[] cells in Table("tables/mcs_precoded.csv")[1..])
        {
            foreach (int q in (int[])[1, 2])
            {
                double rate = cells[3] == "reserved" ? 0 : Whole(cells[3].Split('/')[0]) / (cells[3].EndsWith('q') ? q : 1.0);
                var expected = new Mcs(cells[2] == "q" ? q : Whole(cells[2]), rate);
                Assert.Equal(expected, Mcs.Of(Whole(cells[0]), Whole(cells[1]), precoded: true, pi2Bpsk: q == 1));
            }
        }
    }

    [Fact]
    public void Low_PAPR_sequences_are_those_of_the_standard()
    {
        foreach (int length in (int[])[6, 12, 18, 24, 30, 36, 150])
        {
            string[][] table = length < 30 ? Table($"tables/low_papr_{length}.csv") : [];
            for (int u = 0; u < 30; u++)
            {
                double prime = length == 36 ? 31 : 149, q = Math.Floor(prime * (u + 1) / 31 + 0.5);
                for (int n = 0; n < length; n++)
                {
                    double halfTurns = length < 30 ? Whole(table[u + 1][n]) / 4.0
                        : length == 30 ? -(u + 1.0) * (n + 1) * (n + 2) / 31
                        : -q * (n % prime) * (n % prime + 1) / prime;
                    Complex ours = new LowPaprSequence(u, length).At(n, 1);
                    Assert.InRange(Complex.Abs(ours - Complex.FromPolarCoordinates(1, Math.PI * halfTurns)), 0, 1e-6);
                }
            }
        }
    }

    private static int Whole(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private static string[][] Table(string name) =>
        [.. File.ReadLines(TestPaths.Shared($"nr/{name}")).Select(line => line.Split(','))];

    private static PuschGrant GrantOf(IEnumerable<(string Key, string Cell)> cells)
    {
        IEnumerable<string> lines = cells.Select(each => each.Key + " = " + each.Key switch
        {
            "modulation" => $"'{each.Cell}'",
            "dmrs_symbols" or "dmrs_ports" => $"[{each.Cell.Replace(' ', ',')}]",
            _ => each.Cell,
        });
        return GrantFile.Parse("subcarrier_spacing = 30\nslot = 0\n[[grant]]\nrnti = 77\ndata_scrambling_id = 5\n" +
            $"dmrs_scrambling_id = 5\n{string.Join('\n', lines)}").Grants[0];
    }

    // TS 38.211, 6.3.1.1. The placeholders x and y are -1 and -2.
    private static int[] Scrambled(int[] bits, int seed)
    {
        var sequence = new GoldSequence(seed);
        for (int at = 0; at < bits.Length; at++)
        {
            int c = (int)sequence.Next(1);
            bits[at] = bits[at] switch { -1 => 1, -2 => bits[at - 1], var bit => bit ^ c };
        }

        return bits;
    }

    private static PuschResult Decode(PuschConfiguration slot, int antennas, Complex32[] grid) =>
        new PuschReceiver(slot, antennas, 14, slot.Subcarriers).Decode(grid, cancellation: TestContext.Current.CancellationToken);
}
