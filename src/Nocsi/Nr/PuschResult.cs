using Nocsi.Grids;
using Nocsi.Nr;

namespace Nocsi;

/// <summary>What a <see cref="PuschReceiver"/> found in a batch of slots, as flat arrays whose last index runs fastest.</summary>
public sealed class PuschResult
{
    private bool[] crcOk = [], dmrsFound = [];
    private double[] snrDb = [], delay = [], frequencyOffset = [];
    private byte[] transportBlocks = [];
    private int[] sizes = [];

    internal PuschResult()
    {
    }

    /// <summary>The number of slots.</summary>
    public int Blocks { get; private set; }

    /// <summary>The number of grants in each.</summary>
    public int Grants => sizes.Length;

    /// <summary><c>[block, grant]</c>: whether the transport block passed its CRC.</summary>
    public ReadOnlySpan<bool> CrcOk => crcOk.AsSpan(0, Count);

    /// <summary>
    /// <c>[block, grant, byte]</c>, in rows of <see cref="PuschConfiguration.TransportBlockBytes"/> that are padded with 0.
    /// The first bit is the highest. A code block that failed reads as zeros.
    /// </summary>
    public ReadOnlySpan<byte> TransportBlocks => transportBlocks.AsSpan(0, Count * RowBytes);

    /// <summary><c>[block, grant]</c>: whether the DM-RS stands clear of the noise. If not, the estimates mean little.</summary>
    public ReadOnlySpan<bool> DmrsFound => dmrsFound.AsSpan(0, Count);

    /// <summary><c>[block, grant]</c>: a data element's power over noise and interference, per antenna and layer.</summary>
    public ReadOnlySpan<double> SnrDb => snrDb.AsSpan(0, Count);

    /// <summary><c>[block, grant]</c>: how late the signal is, in seconds.</summary>
    public ReadOnlySpan<double> Delay => delay.AsSpan(0, Count);

    /// <summary><c>[block, grant]</c>: how far the signal lies above its carrier, in Hz.</summary>
    public ReadOnlySpan<double> FrequencyOffset => frequencyOffset.AsSpan(0, Count);

    /// <summary>As <see cref="PuschTotals.Warnings"/>, for these slots alone.</summary>
    public IReadOnlyList<FitWarning> Warnings
    {
        get
        {
            var totals = new PuschTotals(Configuration);
            totals.Add(this);
            return totals.Warnings;
        }
    }

    internal PuschConfiguration Configuration { get; private set; } = null!;

    private int Count => Blocks * Grants;

    private int RowBytes => Configuration.TransportBlockBytes;

    /// <summary>One transport block, without its padding.</summary>
    public ReadOnlySpan<byte> TransportBlock(int block, int grant)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)block, (uint)Blocks, nameof(block));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)grant, (uint)Grants, nameof(grant));
        return TransportBlocks.Slice((block * Grants + grant) * RowBytes, sizes[grant]);
    }

    internal void Prepare(PuschConfiguration configuration, int blocks)
    {
        if (configuration != Configuration)
            (Configuration, sizes) = (configuration, [.. configuration.Grants.Select(grant => grant.SizeBits / 8)]);
        Blocks = blocks;
        Reserve(ref crcOk, Count);
        Reserve(ref dmrsFound, Count);
        Reserve(ref snrDb, Count);
        Reserve(ref delay, Count);
        Reserve(ref frequencyOffset, Count);
        Reserve(ref transportBlocks, checked(Count * RowBytes));
    }

    internal void Keep(int block, SlotDecoder decoder)
    {
        for (int grant = 0, at = block * Grants; grant < Grants; grant++, at++)
        {
            GridReport report = decoder.Report(grant);
            (crcOk[at], dmrsFound[at], snrDb[at]) = (decoder.CrcOk(grant), report.Found, report.SnrDb);
            delay[at] = report.Delay / (1e3 * Configuration.SubcarrierSpacing);
            frequencyOffset[at] = report.FrequencyOffset / Configuration.SymbolSeconds;
            Span<byte> row = transportBlocks.AsSpan(at * RowBytes, RowBytes);
            decoder.TransportBlock(grant).CopyTo(row);
            row[sizes[grant]..].Clear();
        }
    }

    private static void Reserve<T>(ref T[] array, int length) => array = array.Length >= length ? array : new T[length];
}
