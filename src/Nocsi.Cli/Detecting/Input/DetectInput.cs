using System.CommandLine;
using Nocsi.IO;
using Nocsi.Ofdm;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>Opens what a <c>detect</c> command line names, says how it is read, and keeps it open.</summary>
internal sealed class DetectInput(
    DetectOptions options, ParseResult parsed, Terminal terminal, CancellationToken cancellation) : IDisposable
{
    private readonly Stack<IDisposable> resources = [];
    private readonly int users = parsed.GetValue(options.Shared.Users) ?? 1;

    public ArrayFile File => field ??= Own(options.Input.Open(parsed, cancellation));

    public IBlockSource OpenBlocks(Constellation constellation)
    {
        OfdmFrame? frame = parsed.GetValue(options.Frame) is { } name ? FrameFile.Load(name) : null;
        (AxisOrder? order, int? antennas) = (parsed.GetValue(options.Axes), parsed.GetValue(options.Input.Antennas));
        int? blockLength = parsed.GetValue(options.BlockLength);
        StoredArray array = File.ChooseReceived(parsed.GetValue(options.Variable), order);
        ArrayReader samples =
            Own(frame is null ? array.OpenBlocks(order, antennas, blockLength) : array.OpenRecording(order, antennas));
        terminal.SayAll(File.Notes);
        terminal.Say($"Reading {array} as {samples.Order}.");
        (DetectorOptions detector, NoiseChoice? noise) = (options.ForDetector(parsed), parsed.GetValue(options.Noise));
        if (frame is null)
        {
            StoredBlocks blocks = Own(new StoredBlocks(samples, OpenPilots(samples, constellation)));
            NoiseModel? given = noise?.Path is { } path
                ? NoiseChoice.Read(OpenOther(path), blocks.Shape.Antennas, terminal)
                : null;
            detector = detector with { Noise = given, ChannelCovariance = ReadChannelCovariance(blocks.Shape.Slots) };
            return new BlockRun(blocks, constellation, detector, learnsNoise: noise?.IsEstimate ?? false);
        }

        using var progress = new ProgressDisplay(terminal, "Finding bursts");
        var settings = new OfdmOptions
        {
            Users = users,
            PayloadSymbols = parsed.GetValue(options.OfdmSymbols),
            BlockLength = blockLength,
            Mirror = detector.Mirror,
            LearnNoise = noise?.IsEstimate ?? true,
            Detector = detector with { Mirror = false },
        };
        return new BurstBlocks(samples, frame, constellation, settings, progress, cancellation);
    }

    /// <summary>Null when the symbols sent are unknown. An unasked-for array that does not fit is no reason to stop.</summary>
    public ErrorCounter? OpenSent(BlockShape shape, Func<StoredArray, ArrayReader> open, Constellation constellation)
    {
        string? path = parsed.GetValue(options.Sent);
        if ((path is null ? File.Find("sent") : OpenOther(path).Choose("sent", "symbols")) is not { } array)
            return null;
        PhaseSteps? steps = parsed.GetValue(options.Differential) ? new PhaseSteps(constellation) : null;
        try
        {
            ArrayReader sent = Own(open(array));
            terminal.Say($"Counting errors against {array} as {sent.Order}.");
            return new ErrorCounter(sent, constellation, shape, isRequired: path is not null) { Steps = steps };
        }
        catch (InvalidInputException error) when (path is null)
        {
            terminal.Say($"No error rates: {error.Advice.InFlags()}");
            return null;
        }
    }

    public void Dispose()
    {
        while (resources.TryPop(out IDisposable? resource))
            resource.Dispose();
    }

    private ChannelCovariance? ReadChannelCovariance(int slots)
    {
        if (parsed.GetValue(options.ChannelCovariance) is not { } path)
            return null;
        StoredArray array = OpenOther(path).Choose("channel_covariance", "covariance");
        using ArrayReader reader = array.Open(new WantedAxis("row", slots), new WantedAxis("column", slots));
        terminal.Say($"Taking the channel's covariance from {array}.");
        return ChannelCovariance.FromMatrix(reader.ReadAll());
    }

    private PilotSource OpenPilots(ArrayReader samples, Constellation constellation)
    {
        PilotPattern? slots = parsed.GetValue(options.PilotSlots);
        StoredArray? array = parsed.GetValue(options.Pilots) is { } path ? OpenOther(path).Choose("pilots")
            : slots is null ? File.Find("pilots")
            : null;
        if (array is null)
        {
            if (slots is null)
                terminal.Say($"Taking the default pilots: {(users == 1 ? "the corner point" : "orthogonal ones")}, at the end.");
            return new PilotSource((slots ?? PilotPattern.Last).Place(constellation, samples.ItemShape[1], users));
        }

        ArrayReader pilots = Own(PilotSource.Open(array, samples, users));
        terminal.Say($"Taking the pilots from {array} as {pilots.Order}.");
        return PilotSource.From(pilots, cancellation);
    }

    public ArrayFile OpenOther(string path)
    {
        ArrayFile other = Own(Interruption.Abandonable(() => ArrayFile.Open(path), cancellation));
        terminal.SayAll(other.Notes);
        return other;
    }

    public T Own<T>(T resource)
        where T : IDisposable
    {
        resources.Push(resource);
        return resource;
    }
}
