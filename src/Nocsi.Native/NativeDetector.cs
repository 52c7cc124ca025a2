using System.Numerics;
using System.Runtime.InteropServices;
using Nocsi.Kernels;

namespace Nocsi.Native;

/// <summary>
/// What stands behind a <c>nocsi_detector</c>: it checks the caller's structs, and lends their arrays to the library.
/// </summary>
internal sealed unsafe class NativeDetector
{
    private const int InterfaceVersion = 1;

    private readonly Constellation constellation;
    private readonly Pilots defaultPilots;
    private readonly Detector detector;
    private readonly bool soft;

    // Copies that never move, for the description to point to.
    private readonly AlignedArray<Complex> points, pilotValues;

    public NativeDetector(in Options options)
    {
        if (options.InterfaceVersion != InterfaceVersion)
        {
            throw new InvalidInputException(
                $"The options have interface version {options.InterfaceVersion}, but this library has {InterfaceVersion}. " +
                "Set interface_version to NOCSI_INTERFACE_VERSION, from this library's header.");
        }

        constellation = ChooseConstellation(options);
        defaultPilots = Pilots.Orthogonal(constellation, options.Slots, options.Users == 0 ? 1 : options.Users);
        detector = new Detector(constellation, defaultPilots, new DetectorOptions
        {
            Kind = Marshal.PtrToStringUTF8((nint)options.Detector) is { } name ? DetectorInfo.Parse(name).Kind : null,
            Threads = options.Threads == 0 ? Environment.ProcessorCount : options.Threads,
            MaxWork = options.MaxWork == 0 ? DetectorOptions.DefaultMaxWork : options.MaxWork,
            NoiseVariance = options.NoiseVariance is null ? null : *options.NoiseVariance,
            Soft = soft = options.Soft != 0,
        });
        (points, pilotValues) = (Pin(constellation.Points), Pin(defaultPilots.ForBlock(0)));
    }

    public Description Describe() => new()
    {
        Points = points.Start,
        DefaultPilots = pilotValues.Start,
        PointCount = points.Length,
        BitsPerSymbol = constellation.BitsPerSymbol,
        CountsLayers = DetectorInfo.Of(detector.Kind).CountsLayers ? 1 : 0,
    };

    public void Detect(in Blocks blocks, in Results results)
    {
        int samples = CountSamples(blocks);
        if (samples == 0)
            return;
        Exports.Require(blocks.Samples, "the samples");
        try
        {
            Pilots pilots = ReadPilots(blocks);
            Check(results, pilots);
            using CancelFlag? cancel = blocks.Cancel is null ? null : new CancelFlag(blocks.Cancel);
            (Detector aimed, CancellationToken token) = (detector.WithPilots(pilots), cancel?.Token ?? default);
            if (blocks.DoublePrecision != 0)
                aimed.Detect(new ReadOnlySpan<Complex>(blocks.Samples, samples), blocks.Antennas, Borrow(results), token);
            else
                aimed.Detect(new ReadOnlySpan<Complex32>(blocks.Samples, samples), blocks.Antennas, Borrow(results), token);
        }
        catch (InvalidInputException error)
        {
            throw error.CountedFrom(blocks.FirstBlock);
        }
    }

    private static Constellation ChooseConstellation(in Options options)
    {
        if (options.Modulation is null == options.Points is null)
            throw new InvalidInputException("Give either the name of a modulation or the points of a constellation.");
        return Marshal.PtrToStringUTF8((nint)options.Modulation) is { } name
            ? Constellation.Parse(name)
            : Constellation.FromPoints(new ReadOnlySpan<Complex>(options.Points, Math.Max(options.PointCount, 0)));
    }

    private static AlignedArray<Complex> Pin(ReadOnlySpan<Complex> values)
    {
        var copy = new AlignedArray<Complex>(values.Length);
        values.CopyTo(new Span<Complex>(copy.Start, copy.Length));
        return copy;
    }

    private static DetectionResult Borrow(in Results arrays)
    {
        var result = new DetectionResult();
        result.SymbolRows.Borrow(arrays.Symbols);
        result.IndexRows.Borrow(arrays.Indices);
        result.BitRows.Borrow(arrays.Bits);
        result.LlrRows.Borrow(arrays.Llr);
        result.ChannelRows.Borrow(arrays.Channel);
        result.ObjectiveRows.Borrow(arrays.Objective);
        result.UpperBoundRows.Borrow(arrays.UpperBound);
        result.NoiseVarianceRows.Borrow(arrays.NoiseVariance);
        result.ProvenRows.Borrow(arrays.Proven);
        result.NodeRows.Borrow(arrays.Nodes);
        result.LayerNodeRows.Borrow(arrays.NodesPerLayer);
        return result;
    }

    private int CountSamples(in Blocks blocks)
    {
        Limits.CheckAntennas(blocks.Antennas);
        int most = int.MaxValue / (Math.Max(blocks.Antennas, defaultPilots.Users) * defaultPilots.Slots);
        if (blocks.Count < 0 || blocks.Count > most)
            throw new InvalidInputException($"There are {blocks.Count} blocks. Give 0 to {most} of this size at a time.");
        return (int)blocks.Count * blocks.Antennas * defaultPilots.Slots;
    }

    private Pilots ReadPilots(in Blocks blocks)
    {
        (int slots, int users) = (defaultPilots.Slots, defaultPilots.Users);
        if (blocks.Pilots is null)
            return defaultPilots;
        return blocks.PilotsPerBlock != 0
            ? Pilots.PerBlock(new ReadOnlySpan<Complex>(blocks.Pilots, (int)blocks.Count * users * slots), slots, users)
            : Pilots.Shared(new ReadOnlySpan<Complex>(blocks.Pilots, users * slots), users);
    }

    private void Check(in Results results, Pilots pilots)
    {
        if ((results.Bits is not null || results.Llr is not null) && results.DataSlots != pilots.DataSlots)
        {
            throw new InvalidInputException(
                $"The results hold {results.DataSlots} data slots, but the pilots leave {pilots.DataSlots}. Make them equal.");
        }

        if (results.Llr is not null && !soft)
            throw new InvalidInputException("The results ask for LLRs, but the detector makes none. Set soft in its options.");
        if (results.NodesPerLayer is not null && !DetectorInfo.Of(detector.Kind).CountsLayers)
            throw new InvalidInputException($"{DetectorInfo.Of(detector.Kind)} counts no nodes per layer. Leave that array NULL.");
    }
}
