namespace Nocsi.IO;

/// <summary>Writes one array straight into a <c>.npy</c> file, and its header last.</summary>
internal sealed class NpyWriter(string path) : ArrayWriter(path)
{
    public override bool HoldsOneArray => true;

    public static byte[] Header(OutputArray array, long blocks)
    {
        string descriptor =
            $"{(array.ValueBytes == 1 ? '|' : '<')}{(array.IsComplex ? 'c' : array.Type.Kind())}{array.ValueBytes}";
        return NpyHeader.Write(descriptor, Shape(array.Axes, array.PerBlock, blocks));
    }

    protected override Stream OpenValues(OutputAxis[] axes, bool perBlock)
    {
        if (Arrays.Count > 0)
            throw new InvalidInputException($"'{Destination}' can hold only one array. End the name in .npz, .mat or .csv.");
        Output.Write(NpyHeader.Write(descriptor: "", Shape(axes, perBlock, blocks: 0)));
        return Output;
    }

    protected override void Write(long blocks)
    {
        Output.Position = 0;
        Output.Write(Header(Arrays[0], blocks));
    }

    private static long[] Shape(IEnumerable<OutputAxis> axes, bool perBlock, long blocks) =>
        [.. perBlock ? [blocks] : Array.Empty<long>(), .. axes.Select(axis => (long)axis.Length)];
}
