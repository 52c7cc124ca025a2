using System.Numerics;
using Nocsi.IO;

namespace Nocsi.Cli.Tests;

public sealed class GenerateCellTests : IDisposable
{
    private const string Header = "block,slot,subcarrier_spacing,rnti,data_scrambling_id,dmrs_scrambling_id,dmrs_symbols," +
        "first_prb,prbs,mcs,rv,harq_process,new_data,ack_bits\n";

    // The retransmission stands before its first round.
    private const string Rows = Header +
        "3,2,30,7,1,1,2 11,0,6,29,2,4,false,\n0,19,30,7,1,1,2 11,1,3,9,0,4,true,2\n0,19,30,8,1,1,2,4,2,3,0,,,\n";

    private readonly Workbench bench = new();

    public GenerateCellTests()
    {
        File.WriteAllText(bench["rows.csv"], Rows);
        File.WriteAllText(bench["gaps.csv"], Header + "0,0,30,7,1,1,2,0,2,3,0,,,\n1,5,30,7,1,1,2,0,2,3,0,,,\n");
        File.WriteAllText(bench["grants.toml"], Grants(2));
    }

    public void Dispose() => bench.Dispose();

    [Theory]
    [InlineData("", "")]
    [InlineData("--waveform --carrier 3619200000 --frequency-offset -6000 --channel tdlb100 --doppler 100", "--waveform")]
    public void A_practice_cell_decodes_to_what_was_sent(string options, string form)
    {
        bench.Run($"generate --cell --blocks 20 --out ~cell.npz --out-schedule ~cell.csv {options}".Trim()).Succeeds();
        bench.Run($"decode ~cell.npz --pusch ~cell.csv --out ~result.npz {form}".Trim()).Succeeds();

        PuschGrant[] grants = [.. ScheduleFile.Load(bench["cell.csv"]).Rows.Select(row => row.Grant)];
        double[] passed = bench.Read("result.npz", "crc_ok").Reals;
        Assert.Contains(grants, grant => grant.TransformPrecoding);
        Assert.Contains(grants, grant => !grant.NewData);
        Assert.InRange(passed.Count(each => each == 0), 0, grants.Count(grant => !grant.NewData));
        foreach (string name in new[] { "transport_block", "ack", "csi1", "csi2" })
        {
            (Stored sent, Stored decoded) = (bench.Read("cell.npz", name), bench.Read("result.npz", name));
            IEnumerable<Complex[]> Passed(Stored array) =>
                array.Values.Chunk(array.Values.Length / passed.Length).Where((_, row) => passed[row] == 1);
            Assert.Equal(sent.Shape, decoded.Shape);
            Assert.Equal(Passed(sent), Passed(decoded));
        }
    }

    [Theory]
    [InlineData("--prbs 1 --subcarrier-spacing 15")]
    [InlineData("--prbs 5 --snr 40")]
    [InlineData("--prbs 14 --snr -20 --subcarrier-spacing 120")]
    public void Any_cell_has_a_valid_schedule(string options)
    {
        bench.Run($"generate --cell --antennas 1 --blocks 150 --out ~cell.npy --out-schedule ~cell.csv {options}").Succeeds();

        Assert.Equal(149, ScheduleFile.Load(bench["cell.csv"]).Blocks);
    }

    [Theory]
    [InlineData("npz")]
    [InlineData("mat")]
    public void The_rows_of_a_schedule_keep_their_order_and_a_retransmission_its_bytes(string type)
    {
        bench.Run($"generate --pusch ~rows.csv --antennas 2 --snr 20 --prbs 8 --out ~slots.{type}").Succeeds();
        bench.Run($"decode ~slots.{type} --pusch ~rows.csv --out ~result.{type}").Succeeds();

        Stored sent = bench.Read($"slots.{type}", "transport_block"), decoded = bench.Read($"result.{type}", "transport_block");
        Assert.Equal(4 * 2 * 14 * 96, bench.Read($"slots.{type}", "received").Values.Length);
        Assert.Equal(sent.Shape, decoded.Shape);
        Assert.Equal(sent.Values, decoded.Values);
        Assert.Equal([1, 1, 1], bench.Read($"result.{type}", "crc_ok").Reals);
    }

    [Fact]
    public void A_waveform_of_a_grant_file_has_its_start_offset_and_snr()
    {
        const string Radio = "--waveform --prbs 11 --sample-rate 23040000 --start 777 --frequency-offset 4000";
        bench.Run($"generate --pusch ~grants.toml --antennas 2 --snr 15 --channel los --blocks 3 {Radio} --out ~w.npz")
            .Succeeds();
        bench.Run("decode ~w.npz --pusch ~grants.toml --waveform --start 772 --out ~result.npz").Succeeds();

        Assert.Equal(bench.Read("w.npz", "transport_block").Values, bench.Read("result.npz", "transport_block").Values);
        Assert.Equal(4000, bench.Read("result.npz", "frequency_offset").Reals.Average(), tolerance: 30);
        Assert.Equal(5, bench.Read("result.npz", "delay").Reals.Average() * 23.04e6, tolerance: 0.7);
        Assert.Equal(15, bench.Read("result.npz", "snr_db").Reals.Average(), tolerance: 1);
    }

    [Theory]
    [InlineData("")]
    [InlineData(" --waveform")]
    public void A_cell_does_not_depend_on_the_threads(string form)
    {
        const string Cell = "--cell --blocks 6 --out-schedule ~cell.csv";
        foreach (int threads in new[] { 1, 2 })
            bench.Run($"generate {Cell} --threads {threads} --out ~{threads}.npz{form}").Succeeds();

        Assert.Equal(File.ReadAllBytes(bench["1.npz"]), File.ReadAllBytes(bench["2.npz"]));
    }

    [Fact]
    public void Many_layers_are_written_in_pieces_and_the_samples_do_not_depend_on_that()
    {
        File.WriteAllText(bench["many.toml"], Grants(48));
        bench.Run("generate --pusch ~many.toml --antennas 3 --blocks 1 --snr 200 --out ~with.npz").Succeeds();
        bench.Run("generate --pusch ~many.toml --antennas 3 --blocks 1 --snr 200 --no-channel --out ~without.npz").Succeeds();

        const int Elements = 14 * 48 * 12;
        Complex[] received = bench.Read("with.npz", "received").Values, sent = bench.Read("with.npz", "sent").Values;
        Stored channel = bench.Read("with.npz", "channel");
        Assert.Equal([1, 48, 3, 14, 48 * 12], channel.Shape);
        Assert.All(received, (sample, at) =>
        {
            int layer = at % (48 * 12) / 12;
            Complex expected = channel.Values[3 * Elements * layer + at] * sent[Elements * layer + at % Elements];
            Assert.InRange((sample - expected).Magnitude, 0, 1e-5);
        });
        Assert.Equal(received, bench.Read("without.npz", "received").Values);
        Assert.InRange(new FileInfo(bench["without.npz"]).Length, 0, 9 * received.Length);
    }

    [Theory]
    [InlineData("--cell", "--out-schedule is missing")]
    [InlineData("--cell --out-schedule ~a.npz", "End it in .csv")]
    [InlineData("--cell --pusch ~rows.csv", "--cell does not go with --pusch")]
    [InlineData("--cell --out-schedule ~a.csv --subcarrier-spacing 31", "Give it in kHz")]
    [InlineData("--pusch ~rows.csv --out-schedule ~rows.csv", "is an input")]
    [InlineData("--pusch ~rows.csv --prbs 5", "reach over 6 resource blocks")]
    [InlineData("--pusch ~rows.csv --blocks 2", "has 4 slots")]
    [InlineData("--pusch ~rows.csv --carrier 3e9", "--carrier needs --waveform")]
    [InlineData("--pusch ~rows.csv --interferer 3", "grids of a grant file")]
    [InlineData("--pusch ~rows.csv --antennas 1025", "1024")]
    [InlineData("--pusch ~rows.csv --waveform --sample-rate 5e6", "whole multiple of 128")]
    [InlineData("--pusch ~rows.csv --waveform --blocks 100000", "past the limit")]
    [InlineData("--pusch ~gaps.csv --waveform", "consecutive")]
    [InlineData("--pusch ~grants.toml --antennas 1025", "1024")]
    [InlineData("--pusch ~grants.toml --prbs 11", "--prbs needs")]
    [InlineData("--modulation qpsk --waveform", "--waveform needs --pusch or --cell")]
    public void Wrong_usage_leaves_no_file(string options, string phrase)
    {
        string[] before = bench.Files;

        bench.Run($"generate {options} --out ~a.npz").IsRefused(phrase);

        Assert.Equal(before, bench.Files);
        Assert.Equal(Rows, File.ReadAllText(bench["rows.csv"]));
    }

    private static string Grants(int count) => "version = 1\nsubcarrier_spacing = 30\nslot = 18\n" + string.Concat(
        Enumerable.Range(0, count).Select(at => $"[[grant]]\nrnti = {at}\ndata_scrambling_id = 1\ndmrs_scrambling_id = 1\n" +
            $"dmrs_symbols = [2, 11]\nfirst_prb = {at}\nprbs = 1\nmcs = 5\n"));
}
