using System.Numerics;
using Nocsi.Grids;

namespace Nocsi.Tests.Nr;

/// <summary>The receiver on slots that others made: test vectors, and recordings from the air.</summary>
public class PuschRecordingTests
{
    private const int Width = 3276;

    [Theory]
    [MemberData(nameof(NrFiles.Slots), MemberType = typeof(NrFiles))]
    public void A_test_vector_decodes_with_every_detector(int number)
    {
        PuschConfiguration slot = NrFiles.Grants($"vectors/slot{number}");
        Complex32[] grid = NrFiles.Grid($"vectors/slot{number}.npz");
        byte[] expected = NrFiles.Bytes($"vectors/slot{number}.npz", "transport_block");

        foreach (GridMethod method in (GridMethod[])[GridMethod.Joint, GridMethod.Lmmse, GridMethod.Ls])
        {
            PuschResult result = Decode(new PuschReceiver(slot, slot.Layers, 14, slot.Subcarriers, method), grid);
            Assert.True(result.CrcOk[0], $"{method} fails.");
            Assert.Equal(expected, result.TransportBlock(0, 0));
        }
    }

    [Theory]
    [InlineData(391, 51, 4, 6)]
    [InlineData(493, 51, 4, 5)]
    [InlineData(391, 41, 2, 5)]
    public void A_recorded_slot_gives_the_logged_bytes(int frame, int cell, int antennas, int decodable)
    {
        PuschConfiguration slot = NrFiles.Grants($"air/frame{frame}");
        byte[][] logged = [.. NrFiles.Bytes($"air/frame{frame}.bytes.npy", "").Chunk(slot.TransportBlockBytes)];

        PuschResult result = Decode(new(slot, antennas, 14, Width), NrFiles.Grid($"air/frame{frame}_cell{cell}.npy"));

        for (int grant = 0; grant < decodable; grant++)
        {
            Assert.True(result.CrcOk[grant], $"Grant {grant} fails.");
            Assert.Equal(logged[grant].AsSpan(0, slot.Grants[grant].SizeBits / 8), result.TransportBlock(0, grant));
        }

        Assert.DoesNotContain(false, result.DmrsFound.ToArray());
    }

    /// <summary>The noise lies 2.8 dB below each grant's mean power per antenna. NOCSI_AIR_DRAWS=250 is the long run.</summary>
    [Fact]
    public void Under_a_tenth_of_the_narrow_recorded_grants_are_lost_in_added_noise()
    {
        int draws = int.TryParse(Environment.GetEnvironmentVariable("NOCSI_AIR_DRAWS"), out int asked) ? asked : 30;
        var random = new Random(1);
        int lost = 0, blocks = 0;
        foreach (int frame in (int[])[391, 493])
        {
            PuschConfiguration slot = NrFiles.Grants($"air/frame{frame}");
            Complex32[] clean = NrFiles.Grid($"air/frame{frame}_cell51.npy"), noisy = [.. clean];
            foreach (PuschGrant grant in slot.Grants.Where(grant => grant.Prbs == 5))
            {
                var receiver = new PuschReceiver(new(30, slot.Slot, [grant]), 4, 14, Width);
                int[] places = [.. Enumerable.Range(0, 4 * 14).Where(row => row % 14 < grant.Symbols)
                    .SelectMany(row => Enumerable.Range(row * Width + 12 * grant.FirstPrb, 12 * grant.Prbs))];
                double powerDb = 10 * Math.Log10(places.Average(at => Math.Pow(Complex.Abs(clean[at]), 2)));
                for (int draw = 0; draw < draws; draw++, blocks++)
                {
                    foreach (int at in places)
                        noisy[at] = (Complex32)(clean[at] + TestSlots.Noise(random, powerDb - 2.8));
                    lost += Decode(receiver, noisy).CrcOk[0] ? 0 : 1;
                }
            }
        }

        TestContext.Current.SendDiagnosticMessage($"{lost} of {blocks} lost");
        Assert.InRange(lost, 0, (blocks - 1) / 10);
    }

    private static PuschResult Decode(PuschReceiver receiver, Complex32[] grid) =>
        receiver.Decode(grid, cancellation: TestContext.Current.CancellationToken);
}
