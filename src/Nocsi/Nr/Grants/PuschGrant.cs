using Nocsi.Nr;

namespace Nocsi;

/// <summary>
/// What one user sends in a 5G uplink slot. The properties are the keys of a grant file, and messages name them so.
/// </summary>
public sealed partial record PuschGrant
{
    private static readonly IndexList FirstPort = new([0]);

    private readonly int? mcs, sizeBits;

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

    /// <summary>The index of the modulation and coding scheme. It reads as -1 where it was not given.</summary>
    public int Mcs { get => mcs ?? -1; init => mcs = value; }

    /// <summary>With <see cref="CodeRate"/>, in place of <see cref="Mcs"/>.</summary>
    public PuschModulation? Modulation { get; init; }

    /// <summary>The target code rate, between 0 and 1. A retransmission needs none.</summary>
    public double? CodeRate { get; init; }

    /// <summary>1 (up to 64-QAM), 2 (up to 256-QAM) or 3 (low rates), as in TS 38.214, 5.1.3.1.</summary>
    public int McsTable { get; init; } = 1;

    /// <summary>The redundancy version, from 0 to 3.</summary>
    public int Rv { get; init; }

    /// <summary>The symbols of the DM-RS, counted from the start of the slot. Of a double symbol, the first.</summary>
    public required IReadOnlyList<int> DmrsSymbols { get; init => field = new IndexList(value); }

    /// <summary>The DM-RS configuration type, 1 or 2.</summary>
    public int DmrsType { get; init; } = 1;

    /// <summary>1 for single DM-RS symbols, and 2 for double ones.</summary>
    public int DmrsLength { get; init; } = 1;

    /// <summary>The DM-RS port of each of up to four layers, counted from 0.</summary>
    public IReadOnlyList<int> DmrsPorts { get; init => field = new IndexList(value); } = FirstPort;

    /// <summary><c>n_SCID</c>, 0 or 1.</summary>
    public int NScid { get; init; }

    /// <summary>How many CDM groups of a DM-RS symbol carry no data. The DM-RS has this many times the energy of data.</summary>
    public int CdmGroupsWithoutData { get; init; } = 2;

    /// <summary>The elements of each resource block that the block's size leaves out: 0, 6, 12 or 18.</summary>
    public int XOverhead { get; init; }

    /// <summary><c>TBS_LBRM</c> of TS 38.212, 5.4.2.1, which limits the circular buffer. Null for a whole buffer.</summary>
    public int? LbrmBits { get; init; }

    /// <summary>The HARQ process, from 0 to 31. A block that is sent in none is not kept for later rounds.</summary>
    public int? HarqProcess { get; init; }

    /// <summary>False for a retransmission, which has the block, size and code of the user's last round in the process.</summary>
    public bool NewData { get; init; } = true;

    /// <summary>The number of HARQ-ACK bits in the slot.</summary>
    public int AckBits { get; init; }

    /// <summary>The number of bits in CSI part 1.</summary>
    public int Csi1Bits { get; init; }

    /// <summary>The number of bits in CSI part 2.</summary>
    public int Csi2Bits { get; init; }

    /// <summary>How many times as much room an ACK bit gets as a bit of data: the offset's value, not its index.</summary>
    public double BetaAck { get; init; } = DefaultBetaAck;

    /// <summary>As <see cref="BetaAck"/>, for CSI part 1.</summary>
    public double BetaCsi1 { get; init; } = DefaultBetaCsi;

    /// <summary>As <see cref="BetaAck"/>, for CSI part 2.</summary>
    public double BetaCsi2 { get; init; } = DefaultBetaCsi;

    /// <summary>The greatest share of the elements that control information may take.</summary>
    public double Alpha { get; init; } = 1;

    /// <summary>DFT-s-OFDM. <see cref="DmrsScramblingId"/> is then <c>n_ID^RS</c>, which picks the low-PAPR sequence.</summary>
    public bool TransformPrecoding { get; init; }

    /// <summary>Whether the lowest indices of <see cref="Mcs"/> stand for π/2-BPSK, under transform precoding.</summary>
    public bool Pi2Bpsk { get; init; }

    /// <summary>The number of layers.</summary>
    public int Layers => DmrsPorts.Count;

    /// <summary>The points of the data. Those of π/2-BPSK are given without the factor j of every other element.</summary>
    /// <exception cref="InvalidInputException">The grant is wrong.</exception>
    public Constellation Constellation => Checked().Scheme.Constellation;

    /// <summary>
    /// The size of the transport block, a whole number of bytes. Unless it is given, it follows from the other keys, and is 0 for
    /// a retransmission with no code rate. In a schedule, a retransmission takes the size of its earlier rounds.
    /// </summary>
    /// <exception cref="InvalidInputException">The grant is wrong.</exception>
    public int SizeBits { get => Checked().Size; init => sizeBits = value; }

    private PuschGrant Checked() => GrantRules.FirstFault(this) is { } fault ? throw fault.Error("The grant") : this;
}
