using System.Numerics;

namespace Nocsi.Simulation;

/// <summary>Uncoded blocks, with all that <c>detect</c> needs to read them with no further options.</summary>
internal sealed class BlockGenerator : Generator
{
    private readonly BlockModel model;

    public BlockGenerator(Scenario scenario, int threads)
        : base(scenario, threads, DefaultBlocks)
    {
        if (scenario.Pilot == PilotChoice.Random)
            throw new InvalidInputException("Generated blocks share their pilots. Choose the corner or the inner point.");
        BlockModel shape = BlockModel.Of(scenario, new SweepPoint(Antennas, Only(scenario.BlockLengths, "block lengths"), 0));
        model = shape with { SnrDb = SnrDb(() => shape.Size) };
        model.Check();
    }

    public override int BatchBlocks =>
        Math.Max(SamplesPerBatch / ((Antennas + model.Users) * (model.Slots + model.Users * model.ChannelSlots)), 1);

    public override string Description =>
        $"{Blocks:N0} blocks of {Antennas} antennas and {model.Slots} slots at {model.SnrDb} dB";

    private protected override IEnumerable<NamedArray> DrawArrays(long first, int count, CancellationToken cancellation)
    {
        Complex32[] received = Allocate<Complex32>(count, Antennas * model.Slots);
        Complex[] sent = Allocate<Complex>(count, model.Users * model.Slots);
        Complex[] channel = Allocate<Complex>(count, model.Users * Antennas * model.ChannelSlots);
        ForEachBlock(count, Start, cancellation);

        (string, int) blocks = (NamedArray.Block, count), antenna = ("antenna", Antennas), slot = ("slot", model.Slots);
        (string, int)[] user = model.Users > 1 ? [("user", model.Users)] : [], time = model.ChannelSlots > 1 ? [slot] : [];
        yield return new("received", received, blocks, antenna, slot);
        yield return new("sent", sent, [blocks, .. user, slot]);
        yield return new("channel", channel, [blocks, .. user, antenna, .. time]);
        yield return new("pilots", model.Pilots.ForBlock(0).ToArray(), [.. user, slot]);
        foreach (NamedArray array in Describe(model))
            yield return array;

        Action<int> Start()
        {
            (var source, var indices) = (new BlockSource(model, Scenario.Seed), new int[model.Users * model.Slots]);
            return block => source.Draw(
                first + block, Row(received, count, block), Row(sent, count, block), indices, Row(channel, count, block));
        }
    }
}
