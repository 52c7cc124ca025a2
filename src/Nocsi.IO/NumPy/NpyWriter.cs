namespace Nocsi.IO;

/// <summary>Writes one array straight into a <c>.npy</c> file, and its header last.</summary>
internal sealed class NpyWriter(string path) : ArrayWriter(path), IValueSink
{
    private int headerLength;

    public override bool HoldsOneArray => true;

    private DirectOutput Direct => field ??= new DirectOutput(Output.SafeFileHandle);

    public static byte[] Header(OutputArray array, long blocks)
    {
        string descriptor =
            $"{(array.ValueBytes == 1 ? '|' : '<')}{(array.IsComplex ? 'c' : array.Type.Kind())}{array.ValueBytes}";
        long[] shape = [.. array.Axes.Select(axis => (long)axis.Length)];
        return NpyHeader.Write(descriptor, array.PerBlock ? [blocks, .. shape] : shape);
    }

    public void WriteAt(long offset, ReadOnlySpan<byte> bytes) => Direct.WriteAt(headerLength + offset, bytes);

    protected override IValueSink OpenValues(OutputArray array)
    {
        if (Arrays.Count > 0)
            throw new InvalidInputException($"'{Destination}' can hold only one array. End the name in .npz, .mat or .csv.");
        byte[] header = Header(array, blocks: 0);
        Direct.WriteAt(0, header);
        headerLength = header.Length;
        return this;
    }

    protected override void Write(long blocks)
    {
        Direct.WriteAt(0, Header(Arrays[0], blocks));
        Direct.Finish();
    }
}
