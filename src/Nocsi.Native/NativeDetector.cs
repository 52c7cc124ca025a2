using System.Numerics;
using System.Runtime.InteropServices;

namespace Nocsi.Native;

/// <summary>
/// What stands behind a <c>nocsi_detector</c>: it checks the caller's structs, and lends their arrays to the library.
/// </summary>
internal sealed unsafe class NativeDetector
{
    private const int InterfaceVersion = 1;

    private readonly Constellation constellation;
    private readonly Pilots defaultPilots;
    private readonly DetectorOptions options;
    private readonly Detector detector;

    // Copies that never move, for the description to point to.
    private readonly Complex[] points, pilotValues;

    private NativeDetector(Constellation constellation, Pilots defaultPilots, DetectorOptions options)
    {
        (this.constellation, this.defaultPilots, this.options) = (constellation, defaultPilots, options);
        detector = new Detector(constellation, defaultPilots, options);
        (points, pilotValues) = (Pin(constellation.Points), Pin(defaultPilots.ForBlock(0)));
    }

    private delegate T Work<T, TSample>(Detector aimed, ReadOnlySpan<TSample> samples, CancellationToken token);

    private DetectorInfo Info => DetectorInfo.Of(detector.Kind);

    public static NativeDetector Create(in Options options)
    {
        if (options.InterfaceVersion != InterfaceVersion)
        {
            throw new InvalidInputException(
                $"The options have interface version {options.InterfaceVersion}, but this library has {InterfaceVersion}. " +
                "Set interface_version to NOCSI_INTERFACE_VERSION, from this library's header.");
        }

        Constellation constellation = ChooseConstellation(options);
        Pilots pilots = Pilots.Orthogonal(constellation, options.Slots, options.Users == 0 ? 1 : options.Users);
        return new NativeDetector(constellation, pilots, new DetectorOptions
        {
            Kind = Value.ReadText(options.Detector) is { } name ? DetectorInfo.Parse(name).Kind : null,
            Threads = options.Threads == 0 ? Environment.ProcessorCount : options.Threads,
            MaxWork = options.MaxWork == 0 ? DetectorOptions.DefaultMaxWork : options.MaxWork,
            NoiseVariance = options.NoiseVariance is null ? null : *options.NoiseVariance,
            Soft = options.Soft != 0,
        });
    }

    public Description Describe() => new()
    {
        Points = (Complex*)Marshal.UnsafeAddrOfPinnedArrayElement(points, 0),
        DefaultPilots = (Complex*)Marshal.UnsafeAddrOfPinnedArrayElement(pilotValues, 0),
        PointCount = points.Length,
        BitsPerSymbol = constellation.BitsPerSymbol,
        CountsLayers = Info.CountsLayers ? 1 : 0,
    };

    public void Detect(Blocks* blocks, in Results results, Complex* channelPerSlot = null)
    {
        if (CountSamples(blocks) == 0)
            return;
        Pilots pilots = ReadPilots(blocks);
        Check(results, pilots);
        if (channelPerSlot is not null && !options.ChannelPerSlot)
            throw new InvalidInputException("This detector finds no channel for each slot. Give nocsi_adapt channel_per_slot.");
        DetectionResult result = Borrow(results, channelPerSlot);
        Run(
            blocks, pilots, (aimed, singles, token) => aimed.Detect(singles, blocks->Antennas, result, token),
            (aimed, doubles, token) => aimed.Detect(doubles, blocks->Antennas, result, token));
    }

    public NativeDetector Adapt(Inputs inputs, Blocks* blocks)
    {
        var adapted = new NativeDetector(constellation, defaultPilots, options with
        {
            Mirror = inputs.Flag("mirror"),
            Noise = inputs.Noise(),
            Differential = inputs.Flag("differential"),
            ChannelPerSlot = inputs.Flag("channel_per_slot"),
            ChannelCovariance = inputs.Array<Complex>("channel_covariance", "slot", "slot") is { } matrix
                ? ChannelCovariance.FromMatrix(matrix.Values.Span)
                : null,
        });
        bool estimates = adapted.options.Noise is null && inputs.EstimatesNoise() == true;
        inputs.RefuseRest();
        if (estimates)
        {
            NoiseModel noise = adapted.Run(
                blocks, ReadPilots(blocks), (aimed, singles, token) => aimed.EstimateNoise(singles, blocks->Antennas, token),
                (aimed, doubles, token) => aimed.EstimateNoise(doubles, blocks->Antennas, token));
            adapted = new NativeDetector(constellation, defaultPilots, adapted.options with { Noise = noise });
        }

        return detector.Kind == DetectorKind.MlFading && blocks is not null ? adapted.WithFading(blocks) : adapted;
    }

    public void DescribeFading(Outputs outputs)
    {
        if (options is not { ChannelCovariance: { } covariance, NoiseVariance: { } noiseVariance })
            throw new InvalidInputException("This detector keeps no statistics. Give nocsi_adapt an ml-fading one, and blocks.");
        outputs.Add("channel_covariance", covariance.Values, covariance.Slots, covariance.Slots);
        outputs.AddScalar("noise_variance", noiseVariance);
        if (covariance.Doppler is { } doppler)
            outputs.AddScalar("doppler", doppler);
    }

    public void CheckFit(Blocks* blocks, Call call)
    {
        ReadOnlyMemory<Complex> sent = call.Inputs.Array<Complex>("sent", "block", "user", "slot")?.Values ?? default;
        call.Inputs.RefuseRest();
        call.Outputs.AddWarnings(CountSamples(blocks) == 0 ? [] : Run(
            blocks, ReadPilots(blocks), (aimed, singles, token) => aimed.CheckFit(singles, blocks->Antennas, sent.Span, token),
            (aimed, doubles, token) => aimed.CheckFit(doubles, blocks->Antennas, sent.Span, token)));
    }

    private static Constellation ChooseConstellation(in Options options)
    {
        if (options.Modulation is null == options.Points is null)
            throw new InvalidInputException("Give either the name of a modulation or the points of a constellation.");
        return Value.ReadText(options.Modulation) is { } name
            ? Constellation.Parse(name)
            : Constellation.FromPoints(new ReadOnlySpan<Complex>(options.Points, Math.Max(options.PointCount, 0)));
    }

    /// <summary>C arrays state no length. The caller gives each the shape that the result has, so the result decides.</summary>
    private static DetectionResult Borrow(in Results arrays, Complex* channelPerSlot) => new(new ResultMemory
    {
        Symbols = BorrowedMemory.Of(arrays.Symbols),
        Indices = BorrowedMemory.Of(arrays.Indices),
        Bits = BorrowedMemory.Of(arrays.Bits),
        Llr = BorrowedMemory.Of(arrays.Llr),
        Channel = BorrowedMemory.Of(arrays.Channel),
        ChannelPerSlot = BorrowedMemory.Of(channelPerSlot),
        Objective = BorrowedMemory.Of(arrays.Objective),
        UpperBound = BorrowedMemory.Of(arrays.UpperBound),
        NoiseVariance = BorrowedMemory.Of(arrays.NoiseVariance),
        Proven = BorrowedMemory.Of(arrays.Proven),
        Nodes = BorrowedMemory.Of(arrays.Nodes),
        NodesPerLayer = BorrowedMemory.Of(arrays.NodesPerLayer),
    });

    private static Complex[] Pin(ReadOnlySpan<Complex> values)
    {
        Complex[] copy = GC.AllocateArray<Complex>(values.Length, pinned: true);
        values.CopyTo(copy);
        return copy;
    }

    /// <summary>The same detector, keeping the statistics that it learns from these blocks.</summary>
    private NativeDetector WithFading(Blocks* blocks)
    {
        if (options is { ChannelCovariance: not null, NoiseVariance: not null })
            return this;
        (ChannelCovariance covariance, double noiseVariance) = Run(
            blocks, ReadPilots(blocks), (aimed, singles, token) => aimed.EstimateFading(singles, blocks->Antennas, token),
            (aimed, doubles, token) => aimed.EstimateFading(doubles, blocks->Antennas, token));
        return new(constellation, defaultPilots, options with { ChannelCovariance = covariance, NoiseVariance = noiseVariance });
    }

    /// <summary>Does the work that suits the samples' precision.</summary>
    private T Run<T>(Blocks* blocks, Pilots pilots, Work<T, Complex32> onSingles, Work<T, Complex> onDoubles)
    {
        int samples = CountSamples(blocks);
        Exports.Require(blocks->Samples, "the samples");
        using CancelFlag? cancel = blocks->Cancel is null ? null : new CancelFlag(blocks->Cancel);
        (Detector aimed, CancellationToken token) = (detector.WithPilots(pilots), cancel?.Token ?? default);
        try
        {
            return blocks->DoublePrecision != 0
                ? onDoubles(aimed, new ReadOnlySpan<Complex>(blocks->Samples, samples), token)
                : onSingles(aimed, new ReadOnlySpan<Complex32>(blocks->Samples, samples), token);
        }
        catch (InvalidInputException error)
        {
            throw error.CountedFrom(blocks->FirstBlock);
        }
    }

    private int CountSamples(Blocks* blocks)
    {
        Exports.Require(blocks, "the blocks");
        int most = int.MaxValue / (Math.Clamp(blocks->Antennas, defaultPilots.Users, Limits.Antennas) * defaultPilots.Slots);
        if (blocks->Antennas < 1 || blocks->Antennas > Limits.Antennas)
        {
            throw new InvalidInputException(
                $"The number of antennas is {blocks->Antennas}. Give 1 to the limit of {Limits.Antennas}, or check the axes.");
        }

        if (blocks->Count < 0 || blocks->Count > most)
            throw new InvalidInputException($"There are {blocks->Count} blocks. Give 0 to {most} of this size at a time.");
        return (int)blocks->Count * blocks->Antennas * defaultPilots.Slots;
    }

    private Pilots ReadPilots(Blocks* blocks)
    {
        (int slots, int users) = (defaultPilots.Slots, defaultPilots.Users);
        if (CountSamples(blocks) == 0 || blocks->Pilots is null)
            return defaultPilots;
        try
        {
            return blocks->PilotsPerBlock != 0
                ? Pilots.PerBlock(new ReadOnlySpan<Complex>(blocks->Pilots, (int)blocks->Count * users * slots), slots, users)
                : Pilots.Shared(new ReadOnlySpan<Complex>(blocks->Pilots, users * slots), users);
        }
        catch (InvalidInputException error)
        {
            throw error.CountedFrom(blocks->FirstBlock);
        }
    }

    private void Check(in Results results, Pilots pilots)
    {
        if ((results.Bits is not null || results.Llr is not null) && results.DataSlots != pilots.DataSlots)
        {
            throw new InvalidInputException(
                $"The results hold {results.DataSlots} data slots, but the pilots leave {pilots.DataSlots}. Make them equal.");
        }

        if (results.Llr is not null && !options.Soft)
            throw new InvalidInputException("The results ask for LLRs, but the detector makes none. Set soft in its options.");
        if (results.NodesPerLayer is not null && !Info.CountsLayers)
            throw new InvalidInputException($"{Info} counts no nodes per layer. Leave that array NULL.");
    }
}
