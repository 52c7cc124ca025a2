using System.Numerics;
using Nocsi.Coding;
using Nocsi.Grids;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>Receives a specimen again, by other grants. Grants that differ only in their code share their LLRs.</summary>
internal sealed class Retrial(ReceiverSettings settings, Specimen specimen)
{
    // The trials of a specimen end after a few seconds' work at most: these many samples for the receiver, and bits for the
    // decoder. The largest slots still get the few likeliest guesses, and the smallest no more than there are.
    private const long MostSamples = 1 << 22, MostBits = 1 << 23;
    private const int LeastDetections = 4, LeastDecodings = 12;

    private readonly SlotDecoder receiver = new(settings with { Detail = RowDetail.Llr });
    private readonly TransportDecoder transport = new();
    private readonly Dictionary<string, float[]> llrs = [];
    private readonly Dictionary<LdpcCode, LdpcDecoder> decoders = [];
    private long detections = Math.Max(MostSamples / settings.Antennas / specimen.Grant.Region.Elements, LeastDetections);
    private long decodings = Math.Max(MostBits / CodedBits(specimen.Grant), LeastDecodings);

    public Specimen Specimen => specimen;

    /// <summary>Whether a grant is valid, and passes its CRC. False too once the work is spent.</summary>
    public bool Decodes(PuschGrant grant) =>
        IsValid(grant) && decodings > 0 && (detections > 0 || llrs.ContainsKey(Layout(grant)))
        && Decodes(grant, Llr(grant));

    /// <summary>Whether the specimen's own grant passes its CRC on another grid. False too once the work is spent.</summary>
    public bool Decodes(ReadOnlySpan<Complex32> grid) => detections > 0 && Decodes(specimen.Grant, Detect(specimen.Grant, grid));

    /// <summary>The LLRs of the specimen's transport block, by its own grant.</summary>
    public float[] DataLlr() => DataOf(new Codeword(specimen.Grant), Llr(specimen.Grant));

    /// <summary>
    /// Whether a block that was truly sent by the specimen's grant would pass, on LLRs that are this many times as large as the
    /// specimen's and are wrong as often as they then claim. That weighs the code, its length and rate, and the fading.
    /// </summary>
    public bool WouldDecode(double factor)
    {
        TransportFormat format = new Codeword(specimen.Grant).Format;
        var random = new Random((int)specimen.Row.Row);
        byte[] block = new byte[format.Bytes], planes = new byte[format.CodedBits];
        random.NextBytes(block);
        TransportEncoder.Encode(format, block, planes);
        float[] llr = DataLlr();
        for (int at = 0; at < llr.Length; at++)
        {
            double size = Math.Min(factor * Math.Max(Math.Abs(llr[at]), float.Epsilon), TransportDecoder.Certain);
            bool isWrong = random.NextDouble() * (1 + Math.Exp(size)) < 1;
            llr[at] = (float)(planes[at] == 1 != isWrong ? size : -size);
        }

        return Decode(format, new byte[planes.Length], llr);
    }

    /// <summary>The constellation that stands out in the first layer, equalised by the pilots alone, if one does.</summary>
    public Constellation? Modulation()
    {
        ReceiverSettings plain = settings with { Detail = RowDetail.All, Method = GridMethod.Lmmse };
        RowOutcome[] rows = Rows(specimen.Grant, RowDetail.All);
        new SlotDecoder(plain).Decode(specimen.Grid, rows);
        Complex32[] symbols = rows[0].Equalized(layer: 0).ToArray();
        double noise = double.Exp10(-rows[0].Report.CombinedSnrDb / 10);
        int count = Math.Min(symbols.Length, SymbolCloud.MaxSymbols);
        var cloud = new SymbolCloud(
            Enumerable.Range(0, count).Select(at => ((Complex)symbols[(long)at * symbols.Length / count], noise)), energy: 1);
        return ModulationCheck.Identify(cloud);
    }

    private static int CodedBits(PuschGrant grant) => grant.Layers * grant.DataElements * grant.Scheme.BitsPerSymbol;

    /// <summary>All that a grant's LLRs depend on, among the keys that trials change.</summary>
    private static string Layout(PuschGrant grant) => string.Join(
        ' ', grant.Region, grant.DmrsMask, grant.DmrsLength, grant.CdmGroupsWithoutData, grant.Scheme.BitsPerSymbol,
        string.Join(',', grant.DmrsPorts));

    private static float[] DataOf(Codeword codeword, float[] llr)
    {
        float[] planes = [.. llr];
        if (codeword.Control is not { } layout)
            return planes;
        var data = new float[codeword.Format.CodedBits];
        ControlDecoder.Puncture(layout.Parts[^1], planes);
        layout.GatherData<float>(planes, data);
        return data;
    }

    private bool IsValid(PuschGrant grant) =>
        GrantRules.FirstFault(grant) is null && !grant.Scheme.IsReserved && grant.FirstPrb >= settings.Grid.FirstPrb
        && grant.EndSymbol <= settings.Grid.Symbols
        && grant.EndSubcarrier <= settings.Grid.Region.FirstSubcarrier + settings.Grid.Subcarriers
        && GrantRules.Clash([grant, .. specimen.Others]) is null;

    private float[] Llr(PuschGrant grant) =>
        llrs.TryGetValue(Layout(grant), out float[]? known) ? known : llrs[Layout(grant)] = Detect(grant, specimen.Grid);

    /// <summary>A grant's row, and then those that must be received with it.</summary>
    private RowOutcome[] Rows(PuschGrant grant, RowDetail detail)
    {
        PuschGrant[] all = [grant, .. specimen.Others];
        return [.. PuschConfiguration.Overlapping(all).First(group => group.Contains(0)).Order().Select(index =>
        {
            var row = new RowOutcome();
            var alone = new ScheduledRow(index, specimen.Row.Block, specimen.Row.Slot, all[index], all[index]);
            row.Begin(alone, settings.Antennas, detail);
            return row;
        })];
    }

    /// <summary>The layers' LLRs, in the order of the codeword.</summary>
    private float[] Detect(PuschGrant grant, ReadOnlySpan<Complex32> grid)
    {
        RowOutcome[] rows = Rows(grant, RowDetail.Llr);
        detections -= rows.Sum(row => row.Grant.Layers);
        receiver.Detect(grid, rows);
        var planes = new float[CodedBits(grant)];
        for (int at = 0; at < planes.Length; at++)
            planes[at] = rows[0].Llr(at % grant.Layers)[at / grant.Layers];
        return planes;
    }

    private bool Decodes(PuschGrant grant, float[] llr)
    {
        decodings--;
        var codeword = new Codeword(grant);
        return Decode(codeword.Format, codeword.DataScrambling, DataOf(codeword, llr));
    }

    private bool Decode(TransportFormat format, byte[] scrambling, float[] llr)
    {
        if (!decoders.TryGetValue(format.Code, out LdpcDecoder? decoder))
            decoders[format.Code] = decoder = LdpcDecoder.Create(format.Code, VectorWidths.Widest);
        transport.Begin(format, scrambling, decoder);
        transport.Decode(llr);
        return transport.CrcOk;
    }
}
