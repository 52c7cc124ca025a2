using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Nocsi.Grids;

/// <summary>
/// Finds the symbols and the channel of grids <c>y[antenna, symbol, subcarrier] = sum over users of h x + noise</c>, where the
/// channel varies smoothly in time and frequency. It proves nothing. Safe to share between threads.
/// </summary>
/// <example>
/// <code>
/// var detector = new GridDetector([Constellation.Qpsk], new GridPilots(pilots, symbols: 14, subcarriers: 48));
/// GridResult result = detector.Detect(samples, antennas: 64);
/// </code>
/// </example>
public sealed class GridDetector
{
    private readonly Constellation[] constellations;
    private readonly GridPilots pilots;
    private readonly GridOptions options;
    private ConcurrentQueue<GridWorker> idleWorkers = [];

    /// <summary>Makes a detector. The pilots fix the size of the grid and the number of users.</summary>
    /// <param name="constellations">One for all users, or one for each.</param>
    /// <param name="pilots">The pilots and the empty elements.</param>
    /// <param name="options">The method, and what is known.</param>
    /// <exception cref="InvalidInputException">An option is out of range, or the constellations do not match the
    /// users.</exception>
    public GridDetector(IReadOnlyList<Constellation> constellations, GridPilots pilots, GridOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(constellations);
        ArgumentNullException.ThrowIfNull(pilots);
        (this.pilots, this.options) = (pilots, options ?? new GridOptions());
        if (constellations.Count != 1 && constellations.Count != pilots.Users)
        {
            throw new InvalidInputException(
                $"There are {constellations.Count} constellations for {pilots.Users} users. Give one, or one for each.");
        }

        if (this.options.Method is not (GridMethod.Joint or GridMethod.Lmmse or GridMethod.Ls))
            throw new InvalidInputException("Only a simulation knows the true channel. Detect grids with joint, lmmse or ls.");
        if (this.options.Threads < 1)
            throw new InvalidInputException($"The number of threads is {this.options.Threads}. Give at least 1.");
        this.constellations = [.. Enumerable.Range(0, pilots.Users).Select(user => constellations[user % constellations.Count])];
    }

    /// <inheritdoc cref="GridWorker.Repairs"/>
    internal bool Repairs { get; set; } = true;

    /// <summary>
    /// The same detector for other pilots of as many users, such as a stream's next. The two share their memory.
    /// </summary>
    public GridDetector WithPilots(GridPilots pilots) =>
        new(constellations, pilots, options) { idleWorkers = pilots.Users == constellations.Length ? idleWorkers : [] };

    /// <summary>Detects a batch of grids.</summary>
    /// <param name="samples"><c>[block, antenna, symbol, subcarrier]</c>, with the subcarrier running fastest.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="priors">
    /// A decoder's extrinsic LLRs, laid out like <see cref="GridResult.Llr"/>. Only for the joint method.
    /// </param>
    /// <param name="reuse">An earlier result to overwrite, so that a stream of batches allocates no new arrays.</param>
    /// <param name="cancellationToken">Checked many times in each block.</param>
    /// <exception cref="InvalidInputException">The sizes do not fit, or a sample is NaN or infinite.</exception>
    public GridResult Detect(
        ReadOnlySpan<Complex32> samples, int antennas, ReadOnlySpan<float> priors = default, GridResult? reuse = null,
        CancellationToken cancellationToken = default) => Run(samples, antennas, priors, reuse, cancellationToken);

    /// <inheritdoc cref="Detect(ReadOnlySpan{Complex32}, int, ReadOnlySpan{float}, GridResult?, CancellationToken)"/>
    public GridResult Detect(
        ReadOnlySpan<Complex> samples, int antennas, ReadOnlySpan<float> priors = default, GridResult? reuse = null,
        CancellationToken cancellationToken = default) => Run(samples, antennas, priors, reuse, cancellationToken);

    private unsafe GridResult Run<TSample>(
        ReadOnlySpan<TSample> samples, int antennas, ReadOnlySpan<float> priors, GridResult? reuse, CancellationToken token)
        where TSample : unmanaged
    {
        GridResult result = reuse ?? new GridResult();
        result.Reshape(
            CountBlocks(samples.Length, antennas), antennas, pilots, constellations.Max(points => points.BitsPerSymbol));
        result.Told = options.Known;
        CheckPriors(priors, result.Llr.Length);
        (int length, int priorLength) = (antennas * pilots.Elements, priors.Length / Math.Max(result.Blocks, 1));
        var workers = new GridWorker[Math.Min(options.Threads, result.Blocks)];
        foreach (ref GridWorker worker in workers.AsSpan())
            worker = idleWorkers.TryDequeue(out GridWorker? idle) ? idle : new GridWorker(constellations, options.Method);

        fixed (TSample* pinnedSamples = samples)
        fixed (float* pinnedPriors = priors)
        {
            TSample* first = pinnedSamples;
            float* firstPrior = pinnedPriors;
            void DetectOne(int thread, int block)
            {
                try
                {
                    DetectBlock(
                        workers[thread], new ReadOnlySpan<TSample>(first + (long)block * length, length),
                        new ReadOnlySpan<float>(firstPrior + (long)block * priorLength, priorLength), block, result, token);
                }
                catch (InvalidInputException fault)
                {
                    throw new InvalidInputException(block, $"cannot be detected. {fault.Message}");
                }
            }

            OrderedLoop.Run(result.Blocks, workers.Length, DetectOne, token);
        }

        Array.ForEach(workers, idleWorkers.Enqueue);
        return result;
    }

    private int CountBlocks(int samples, int antennas)
    {
        GridReceiver.CheckAntennas(antennas);
        options.Known?.Check(pilots.Users, antennas);
        (long blocks, long leftOver) = Math.DivRem(samples, (long)antennas * pilots.Elements);
        if (leftOver != 0)
        {
            throw new InvalidInputException(
                $"{samples} samples are no whole grids of [antenna, symbol, subcarrier] = [{antennas}, {pilots.Symbols}, " +
                $"{pilots.Subcarriers}]. Check the number of antennas and the shape of the pilots.");
        }

        return pilots.Blocks is { } pilotBlocks && pilotBlocks != blocks
            ? throw new InvalidInputException(
                $"The pilots are for {pilotBlocks} blocks, but there are {blocks}. Give a set per block, or one for all.")
            : (int)blocks;
    }

    private void CheckPriors(ReadOnlySpan<float> priors, int length)
    {
        if (!priors.IsEmpty && options.Method != GridMethod.Joint)
            throw new InvalidInputException("Only the detector joint takes priors. Use it, or leave them out.");
        if (!priors.IsEmpty && priors.Length != length)
        {
            throw new InvalidInputException(
                $"There are {priors.Length} priors for {length} LLRs. Give [block, user, data element, bit].");
        }

        if (priors.IndexOf(float.NaN) is >= 0 and var index)
            throw new InvalidInputException($"Prior {index} (counting from 0) is NaN. Give 0 where nothing is known.");
    }

    private void DetectBlock<TSample>(
        GridWorker worker, ReadOnlySpan<TSample> samples, ReadOnlySpan<float> priors, int block, GridResult result,
        CancellationToken token)
        where TSample : unmanaged
    {
        KnownElements known = pilots.ForBlock(block);
        worker.Repairs = Repairs;
        worker.Prepare(known, pilots.Symbols, samples.Length / pilots.Elements);
        worker.Receive(
            typeof(TSample) == typeof(Complex)
                ? worker.Narrow(MemoryMarshal.Cast<TSample, Complex>(samples), 1)
                : MemoryMarshal.Cast<TSample, Complex32>(samples),
            options.Known, priors, result.BitsPerSymbol, token);
        worker.Receiver.WriteIndices(result.IndexRows[block]);
        worker.Receiver.WriteChannel(result.ChannelRows[block]);
        worker.WriteLlr(result.LlrRows[block], result.BitsPerSymbol);
        result.SetAside[block] = worker.SetAside;
        result.NoiseVarianceRows.Set(block, worker.Receiver.NoiseVariance);
        for (int user = 0; user < pilots.Users; user++)
        {
            result.ReportRows[block][user] = worker.Receiver.Report(user);
            result.FitRows[block][user] = worker.Receiver.Fit(user);
            WriteSymbols(known, block, user, result);
        }
    }

    private void WriteSymbols(KnownElements known, int block, int user, GridResult result)
    {
        (int width, int own, int next) = (result.BitsPerSymbol, constellations[user].BitsPerSymbol, 0);
        ReadOnlySpan<int> indices = result.IndexRows[block].Slice(user * pilots.Elements, pilots.Elements);
        Span<Complex> symbols = result.SymbolRows[block].Slice(user * pilots.Elements, pilots.Elements);
        Span<sbyte> bits = result.BitRows[block].Slice(user * result.DataElements * width, result.DataElements * width);
        bits.Fill(-1);
        for (int at = 0; at < indices.Length; at++)
        {
            symbols[at] = indices[at] < 0 ? known.Pilot(user, at) : constellations[user].Points[indices[at]];
            for (int bit = 0; bit < own && indices[at] >= 0; bit++)
                bits[next + bit] = (sbyte)(indices[at] >> (own - 1 - bit) & 1);
            next += indices[at] < 0 ? 0 : width;
        }
    }
}
