using Nocsi.Grids;
using Nocsi.Nr;

namespace Nocsi;

/// <summary>
/// Decodes 5G uplink slots, from the resource grid to the CRC, told only the grants. Grants that overlap are received together.
/// It takes one call at a time. A slot's result depends neither on the other slots nor on the number of threads.
/// </summary>
/// <example>
/// <code>
/// var receiver = new PuschReceiver(GrantFile.Load("grants.toml"), antennas: 4, symbols: 14, subcarriers: 3276);
/// PuschResult slot = receiver.Decode(grid);
/// </code>
/// </example>
public sealed class PuschReceiver
{
    private readonly Func<SlotDecoder> createDecoder;
    private readonly List<SlotDecoder> decoders;
    private readonly int threads, slotLength;
    private readonly string shape;

    /// <summary>Prepares for grids of one shape.</summary>
    /// <param name="configuration">The grants.</param>
    /// <param name="antennas">The number of receive antennas.</param>
    /// <param name="symbols">The grid's OFDM symbols, from the start of the slot: 14, or as many as the grants need.</param>
    /// <param name="subcarriers">The grid's width, from subcarrier 0 of common resource block 0.</param>
    /// <param name="method">How the channel is found: any but <see cref="GridMethod.PerfectCsi"/>.</param>
    /// <param name="threads">How many slots may be decoded at once.</param>
    /// <exception cref="InvalidInputException">The grid does not hold every grant, or another value is wrong.</exception>
    public PuschReceiver(
        PuschConfiguration configuration, int antennas, int symbols, int subcarriers, GridMethod method = GridMethod.Joint,
        int threads = 1)
    {
        ArgumentNullException.ThrowIfNull(configuration);
        if (method is not (GridMethod.Joint or GridMethod.Lmmse or GridMethod.Ls))
            throw new InvalidInputException("Only a simulation knows the true channel. Decode with joint, lmmse or ls.");
        if (threads < 1)
            throw new InvalidInputException($"The number of threads is {threads}. Give at least 1.");
        shape = $"[antenna, symbol, subcarrier] = [{antennas}, {symbols}, {subcarriers}]";
        if ((double)antennas * symbols * subcarriers > Array.MaxLength)
            throw new InvalidInputException($"A slot of {shape} is past the limit of {Array.MaxLength} samples. Check it.");

        (Configuration, this.threads, slotLength) = (configuration, threads, antennas * symbols * subcarriers);
        createDecoder = () => new SlotDecoder(configuration, antennas, symbols, subcarriers, method);
        decoders = [createDecoder()];
    }

    /// <summary>The grants.</summary>
    public PuschConfiguration Configuration { get; }

    /// <summary>Decodes one or more slots. A failed CRC is a result, not an error.</summary>
    /// <param name="grids"><c>[block, antenna, symbol, subcarrier]</c>, a block being one slot.</param>
    /// <param name="firstBlock">The first slot's place in a longer run, which gives its number in the frame.</param>
    /// <param name="reuse">An earlier result to overwrite. With it, nothing is allocated per slot.</param>
    /// <param name="cancellation">Checked before each slot.</param>
    /// <exception cref="InvalidInputException">The samples are not whole slots, or a grant has a NaN or infinite one.</exception>
    public PuschResult Decode(
        ReadOnlySpan<Complex32> grids, long firstBlock = 0, PuschResult? reuse = null, CancellationToken cancellation = default)
    {
        if (grids.Length % slotLength != 0)
            throw new InvalidInputException($"{grids.Length} samples are not whole slots of {shape}. Check the grid's shape.");
        if (firstBlock < 0)
            throw new InvalidInputException($"The first block is {firstBlock}. Count from 0.");

        PuschResult result = reuse ?? new PuschResult();
        result.Prepare(Configuration, grids.Length / slotLength);
        if (Math.Min(threads, result.Blocks) > 1)
        {
            DecodeOnThreads(grids, firstBlock, result, cancellation);
            return result;
        }

        for (int block = 0; block < result.Blocks; block++)
        {
            cancellation.ThrowIfCancellationRequested();
            DecodeSlot(decoders[0], grids, firstBlock, block, result);
        }

        return result;
    }

    private unsafe void DecodeOnThreads(ReadOnlySpan<Complex32> grids, long first, PuschResult result, CancellationToken stop)
    {
        int workers = Math.Min(threads, result.Blocks), length = grids.Length;
        while (decoders.Count < workers)
            decoders.Add(createDecoder());

        fixed (Complex32* pinned = grids)
        {
            Complex32* samples = pinned;
            void DecodeOne(int worker, int block) =>
                DecodeSlot(decoders[worker], new ReadOnlySpan<Complex32>(samples, length), first, block, result);
            OrderedLoop.Run(result.Blocks, workers, DecodeOne, stop);
        }
    }

    private void DecodeSlot(SlotDecoder decoder, ReadOnlySpan<Complex32> grids, long firstBlock, int block, PuschResult result)
    {
        try
        {
            decoder.Decode(grids.Slice(block * slotLength, slotLength), firstBlock + block);
        }
        catch (InvalidInputException fault)
        {
            throw new InvalidInputException(firstBlock + block, $"cannot be decoded. {fault.Message}");
        }

        result.Keep(block, decoder);
    }
}
