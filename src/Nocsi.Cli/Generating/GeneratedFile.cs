using System.Diagnostics;
using System.Numerics;
using Nocsi.IO;
using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>Streams a generator's arrays into a file.</summary>
internal sealed class GeneratedFile(string path) : IDisposable
{
    private readonly ArrayWriter writer = ArrayWriter.Create(path);
    private readonly Dictionary<string, OutputArray> started = [];

    /// <summary>The size of an array with a block axis, so far.</summary>
    public long BytesOf(string name) => started.GetValueOrDefault(name)?.Bytes ?? 0;

    public void Write(Generator generator, ProgressDisplay progress, CancellationToken cancellation)
    {
        if (writer.IsTable)
        {
            throw new InvalidInputException(
                $"'{path}' would be a table, which suits no blocks of samples. End it in .npz, .mat or .npy.");
        }

        generator.KeepsChannel &= !writer.HoldsOneArray;
        for (long first = 0; first < generator.Blocks; first += generator.BatchBlocks)
        {
            progress.Report("Generating", first, generator.Blocks, "blocks");
            int count = (int)Math.Min(generator.BatchBlocks, generator.Blocks - first);
            IEnumerable<NamedArray> arrays = generator.DrawInPieces(first, count, cancellation);
            foreach ((int index, NamedArray array) in arrays.Take(writer.HoldsOneArray ? 1 : int.MaxValue).Index())
            {
                // A recording has no block axis, and its symbols have a row for each subcarrier.
                if (first == 0 && index == 0 && array.PerBlock)
                    writer.Expect(generator.Blocks);
                if (array.PerBlock || first == 0)
                    Add(array);
            }
        }
    }

    public void Commit(CancellationToken cancellation) => Interruption.Abandonable(writer.Commit, cancellation);

    public void Dispose() => writer.Dispose();

    private void Add(NamedArray array)
    {
        Action add = array.Values switch
        {
            Complex32[] values => () => Add(array, values),
            Complex[] values => () => Add(array, values),
            double[] values => () => Add(array, values),
            long[] values => () => Add(array, values),
            byte[] values => () => Add(array, values),
            string[] texts => () => writer.AddText(array.Name, texts[0]),
            _ => throw new UnreachableException($"The array {array.Name} has a type that cannot be written."),
        };
        add();
    }

    private void Add<T>(NamedArray array, T[] values)
        where T : unmanaged
    {
        OutputAxis[] axes = [.. array.Axes.Zip(array.Shape, (name, length) => new OutputAxis(name, length))];
        if (!array.PerBlock)
        {
            writer.AddWhole<T>(array.Name, values, axes);
            return;
        }

        if (!started.TryGetValue(array.Name, out OutputArray? output))
            started[array.Name] = output = writer.AddPerBlock<T>(array.Name, axes[1..]);
        ((OutputArray<T>)output).Append(values);
    }
}
