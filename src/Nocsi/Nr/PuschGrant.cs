using System.Globalization;
using Nocsi.Coding;
using Nocsi.Nr;

namespace Nocsi;

/// <summary>
/// What one user sends in a 5G uplink slot. The properties are the keys of a grant file, and messages name them so.
/// </summary>
public sealed record PuschGrant
{
    internal const int SubcarriersPerPrb = 12;

    /// <summary>The user's identifier, from 0 to 65535.</summary>
    public required int Rnti { get; init; }

    /// <summary><c>n_ID</c>, from 0 to 1023: the cell's identity, unless another is configured.</summary>
    public required int DataScramblingId { get; init; }

    /// <summary><c>N_ID</c>, from 0 to 65535: the cell's identity, unless another is configured.</summary>
    public required int DmrsScramblingId { get; init; }

    /// <summary>The first resource block, counted from common resource block 0.</summary>
    public int FirstPrb { get; init; }

    /// <summary>The number of resource blocks, from 1 to 275.</summary>
    public required int Prbs { get; init; }

    /// <summary>The first OFDM symbol, counted from the start of the slot.</summary>
    public int FirstSymbol { get; init; }

    /// <summary>The number of OFDM symbols, with those of the DM-RS.</summary>
    public int Symbols { get; init; } = PuschConfiguration.SymbolsPerSlot;

    /// <summary>The index of the modulation and coding scheme.</summary>
    public required int Mcs { get; init; }

    /// <summary>1 (up to 64-QAM), 2 (up to 256-QAM) or 3 (low rates), as in TS 38.214, 5.1.3.1.</summary>
    public int McsTable { get; init; } = 1;

    /// <summary>The redundancy version, from 0 to 3.</summary>
    public int Rv { get; init; }

    /// <summary>The symbols of the DM-RS, counted from the start of the slot. Of a double symbol, the first.</summary>
    public required IReadOnlyList<int> DmrsSymbols { get; init; }

    /// <summary>The DM-RS configuration type, 1 or 2.</summary>
    public int DmrsType { get; init; } = 1;

    /// <summary>1 for single DM-RS symbols, and 2 for double ones.</summary>
    public int DmrsLength { get; init; } = 1;

    /// <summary>The DM-RS port of each of up to four layers, counted from 0.</summary>
    public IReadOnlyList<int> DmrsPorts { get; init; } = [0];

    /// <summary><c>n_SCID</c>, 0 or 1.</summary>
    public int NScid { get; init; }

    /// <summary>How many CDM groups of a DM-RS symbol carry no data. The DM-RS has this many times the energy of data.</summary>
    public int CdmGroupsWithoutData { get; init; } = 2;

    /// <summary>The number of layers.</summary>
    public int Layers => DmrsPorts.Count;

    /// <summary>The modulation of the data.</summary>
    /// <exception cref="InvalidInputException">The grant is wrong.</exception>
    public Constellation Constellation => Checked().Scheme.Constellation;

    /// <summary>The size of the transport block, which is a whole number of bytes.</summary>
    /// <exception cref="InvalidInputException">The grant is wrong.</exception>
    public int SizeBits => TransportBlockSize.Bits(Checked().DataElementsPerPrb, Prbs, Layers, Scheme);

    internal Mcs Scheme => Nr.Mcs.Table(McsTable)[Mcs];

    internal int FirstSubcarrier => SubcarriersPerPrb * FirstPrb;

    internal int EndSubcarrier => SubcarriersPerPrb * (FirstPrb + Prbs);

    internal int EndSymbol => FirstSymbol + Symbols;

    /// <summary>A CDM group is a pair of subcarriers in every 4, or in every 6.</summary>
    internal int CdmGroups => DmrsType == 1 ? 2 : 3;

    internal int DataElementsPerPrb =>
        SubcarriersPerPrb * Symbols - DmrsSymbols.Count * DmrsLength * CdmGroupsWithoutData * SubcarriersPerPrb / CdmGroups;

    /// <summary>In each layer.</summary>
    internal int DataElements => DataElementsPerPrb * Prbs;

    /// <summary>Every value, by its key.</summary>
    public override string ToString() => string.Create(
        CultureInfo.InvariantCulture,
        $"PuschGrant {{ rnti = {Rnti}, data_scrambling_id = {DataScramblingId}, dmrs_scrambling_id = {DmrsScramblingId}, " +
        $"first_prb = {FirstPrb}, prbs = {Prbs}, first_symbol = {FirstSymbol}, symbols = {Symbols}, mcs = {Mcs}, " +
        $"mcs_table = {McsTable}, rv = {Rv}, dmrs_symbols = [{string.Join(", ", DmrsSymbols)}], dmrs_type = {DmrsType}, " +
        $"dmrs_length = {DmrsLength}, dmrs_ports = [{string.Join(", ", DmrsPorts)}], n_scid = {NScid}, " +
        $"cdm_groups_without_data = {CdmGroupsWithoutData} }}");

    internal TransportFormat Format() => new(SizeBits, Scheme.Rate, Scheme.BitsPerSymbol, Layers, Layers * DataElements, Rv);

    internal bool Overlaps(PuschGrant other) =>
        FirstSubcarrier < other.EndSubcarrier && other.FirstSubcarrier < EndSubcarrier
        && FirstSymbol < other.EndSymbol && other.FirstSymbol < EndSymbol;

    private PuschGrant Checked() => GrantRules.FirstFault(this) is { } fault ? throw fault.Error("The grant") : this;
}
