using System.Runtime.InteropServices;
using Nocsi.Coding;
using Nocsi.Nr;

namespace Nocsi;

/// <summary>
/// What a receiver found in a batch of slots, as flat arrays whose last index runs fastest. A row is one transmission: a row of
/// a schedule, or <c>[block, grant]</c> of a <see cref="PuschConfiguration"/>.
/// </summary>
public sealed partial class PuschResult
{
    private readonly List<RowOutcome> outcomes = [];
    private readonly sbyte[][] controlBits = [[], [], []];
    private readonly bool[][] trusted = [[], [], []];
    private bool[] crcOk = [], alreadyPassed = [], dmrsFound = [];
    private double[] snrDb = [], delay = [], frequencyOffset = [];
    private byte[] transportBlocks = [];
    private int[] sizeBits = [], rounds = [];
    private IReadOnlyList<FitWarning>? warnings;

    internal PuschResult()
    {
    }

    /// <summary>The number of slots.</summary>
    public int Blocks { get; private set; }

    /// <summary>The number of grants in each, or 0 for a schedule.</summary>
    public int Grants => Configuration?.Grants.Count ?? 0;

    /// <summary>The place of the first row in the whole run.</summary>
    public long FirstRow { get; private set; }

    /// <summary>The number of rows.</summary>
    public int Rows => outcomes.Count;

    /// <summary><c>[row]</c>: whether the transport block passed its CRC, in this round or an earlier one.</summary>
    public ReadOnlySpan<bool> CrcOk => crcOk.AsSpan(0, Rows);

    /// <summary><c>[row]</c>: whether an earlier round had delivered the block.</summary>
    public ReadOnlySpan<bool> AlreadyPassed => alreadyPassed.AsSpan(0, Rows);

    /// <summary><c>[row]</c>: how many rounds of the block the schedule has had, with this one.</summary>
    public ReadOnlySpan<int> Rounds => rounds.AsSpan(0, Rows);

    /// <summary><c>[row]</c>: the size of the transport block, and 0 where only a missing first round could tell it.</summary>
    public ReadOnlySpan<int> SizeBits => sizeBits.AsSpan(0, Rows);

    /// <summary>
    /// <c>[row, byte]</c>, padded with 0 to the largest block of the grants or the schedule. The first bit is the highest.
    /// A code block that failed reads as zeros.
    /// </summary>
    public ReadOnlySpan<byte> TransportBlocks => transportBlocks.AsSpan(0, Rows * Extents.Bytes);

    /// <summary><c>[row]</c>: whether the grant's own DM-RS is there. If not, the estimates mean little.</summary>
    public ReadOnlySpan<bool> DmrsFound => dmrsFound.AsSpan(0, Rows);

    /// <summary><c>[row]</c>: a data element's power over noise and interference, per antenna and layer.</summary>
    public ReadOnlySpan<double> SnrDb => snrDb.AsSpan(0, Rows);

    /// <summary><c>[row]</c>: how late the signal is, in seconds.</summary>
    public ReadOnlySpan<double> Delay => delay.AsSpan(0, Rows);

    /// <summary><c>[row]</c>: how far the signal lies above its carrier, in Hz.</summary>
    public ReadOnlySpan<double> FrequencyOffset => frequencyOffset.AsSpan(0, Rows);

    /// <summary><c>[row, bit]</c>: the likeliest ACK bits, padded with -1 to the most of the grants or the schedule.</summary>
    public ReadOnlySpan<sbyte> Ack => ControlBits(ControlKind.Ack);

    /// <summary>As <see cref="Ack"/>, for CSI part 1.</summary>
    public ReadOnlySpan<sbyte> Csi1 => ControlBits(ControlKind.Csi1);

    /// <summary>As <see cref="Ack"/>, for CSI part 2.</summary>
    public ReadOnlySpan<sbyte> Csi2 => ControlBits(ControlKind.Csi2);

    /// <summary><c>[row]</c>: whether the row has ACK bits that can be trusted.</summary>
    public ReadOnlySpan<bool> AckOk => trusted[(int)ControlKind.Ack].AsSpan(0, Rows);

    /// <summary>As <see cref="AckOk"/>, for CSI part 1.</summary>
    public ReadOnlySpan<bool> Csi1Ok => trusted[(int)ControlKind.Csi1].AsSpan(0, Rows);

    /// <summary>As <see cref="AckOk"/>, for CSI part 2.</summary>
    public ReadOnlySpan<bool> Csi2Ok => trusted[(int)ControlKind.Csi2].AsSpan(0, Rows);

    /// <summary>As <see cref="PuschTotals.Warnings"/>, for these slots alone. They are searched for when first read.</summary>
    public IReadOnlyList<FitWarning> Warnings => warnings ??= PuschTotals.Of(this).Warnings;

    /// <summary>Null for a schedule.</summary>
    internal PuschConfiguration? Configuration { get; private set; }

    internal ReceiverSettings Settings { get; private set; } = null!;

    /// <summary>What the rows of the arrays are padded to.</summary>
    internal GrantExtents Extents { get; private set; }

    /// <summary>A few of the batch's rows that failed.</summary>
    internal Specimens Specimens { get; } = new();

    internal ReadOnlySpan<RowOutcome> Outcomes => CollectionsMarshal.AsSpan(outcomes);

    /// <summary>One transport block of repeated grants, without its padding.</summary>
    public ReadOnlySpan<byte> TransportBlock(int block, int grant)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)block, (uint)Blocks, nameof(block));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)grant, (uint)Grants, nameof(grant));
        return TransportBlock(block * Grants + grant);
    }

    /// <summary>One transport block, without its padding. The row counts from this result's first.</summary>
    public ReadOnlySpan<byte> TransportBlock(int row) => outcomes[row].TransportBlock;

    /// <summary>The block, slot and grant of a row, which counts from this result's first.</summary>
    public PuschTransmission Transmission(int row) => outcomes[row].Row.Transmission;

    /// <summary>The index of a row's grant or, in a schedule, its RNTI.</summary>
    internal int UserOf(ScheduledRow row) => Configuration is null ? row.Grant.Rnti : (int)(row.Row % Grants);

    internal void GiveUpRows(Queue<RowOutcome> spare)
    {
        foreach (RowOutcome outcome in outcomes)
            spare.Enqueue(outcome);
        outcomes.Clear();
        Blocks = 0;
    }

    internal void Begin(
        ReceiverSettings settings, GrantExtents extents, PuschConfiguration? configuration, int blocks, long firstRow)
    {
        Settings = settings;
        Extents = extents;
        Configuration = configuration;
        Blocks = blocks;
        FirstRow = firstRow;
        channel = equalized = null;
        llr = null;
        warnings = null;
    }

    internal void Add(RowOutcome outcome) => outcomes.Add(outcome);

    /// <summary>Fills the arrays from the rows that were added.</summary>
    internal PuschResult Complete()
    {
        Fill(ref crcOk, static (row, _) => row.CrcOk);
        Fill(ref alreadyPassed, static (row, _) => row.AlreadyPassed);
        Fill(ref rounds, static (row, _) => row.Row.Round + 1);
        Fill(ref sizeBits, static (row, _) => 8 * row.TransportBlock.Length);
        Fill(ref dmrsFound, static (row, _) => row.DmrsFound);
        Fill(ref snrDb, static (row, _) => row.Report.SnrDb);
        Fill(ref delay, static (row, spacing) => row.Removed.Delay + row.Report.Delay / (1e3 * spacing));
        Fill(ref frequencyOffset, static (row, spacing) =>
            row.Removed.FrequencyOffset + row.Report.FrequencyOffset / PuschConfiguration.SymbolSecondsAt(spacing));

        Scratch.Reserve(ref transportBlocks, Length(Extents.Bytes)).Clear();
        for (int row = 0; row < Rows; row++)
            outcomes[row].TransportBlock.CopyTo(transportBlocks.AsSpan(row * Extents.Bytes));
        for (ControlKind kind = ControlKind.Ack; kind <= ControlKind.Csi2; kind++)
            FillControl(kind);
        return this;
    }

    private ReadOnlySpan<sbyte> ControlBits(ControlKind kind) => controlBits[(int)kind].AsSpan(0, Rows * Extents.BitsOf(kind));

    private int Length(double perRow) => Rows * perRow <= Array.MaxLength
        ? (int)(Rows * perRow)
        : throw new InvalidInputException($"The result of {Rows} rows is too large for one array. Decode fewer slots at a time.");

    private void Fill<T>(ref T[] array, Func<RowOutcome, int, T> value)
    {
        Span<T> values = Scratch.Reserve(ref array, Rows);
        for (int row = 0; row < values.Length; row++)
            values[row] = value(outcomes[row], Settings.SubcarrierSpacing);
    }

    private void FillControl(ControlKind kind)
    {
        int width = Extents.BitsOf(kind);
        Span<sbyte> bits = Scratch.Reserve(ref controlBits[(int)kind], Length(width));
        Span<bool> flags = Scratch.Reserve(ref trusted[(int)kind], Rows);
        bits.Fill(-1);
        for (int row = 0; row < Rows; row++)
        {
            flags[row] = outcomes[row].Trusted[(int)kind];
            outcomes[row].ControlBits[outcomes[row].Grant.BitsOf(kind)].CopyTo(bits[(row * width)..]);
        }
    }
}
