using System.Runtime.CompilerServices;

namespace Nocsi.IO;

/// <summary>
/// The stream that PureHDF reads. PureHDF trusts the addresses in a file, so a damaged one could send it round a loop for ever;
/// every step of such a loop reads, and is stopped here.
/// </summary>
internal sealed class Hdf5Guard(ByteSource bytes, int superblock, string path) : ByteSource
{
    private readonly BufferedStream buffered = new(bytes.Slice(), 4096);
    private readonly Lock gate = new();
    private long readsLeft;

    public override long Length => bytes.Length;

    /// <summary>Makes calls into PureHDF, one caller at a time, and words its exceptions.</summary>
    public void Run(Action action)
    {
        lock (gate)
        {
            readsLeft = 1_000_000 + 16 * Length;
            try
            {
                action();
            }
            catch (Exception error)
            {
                Exception cause = error.GetBaseException();
                throw InputFile.IsDamage(cause)
                    ? InputFile.Damaged(path, cause)
                    : cause as InvalidInputException ?? Explain(error);
            }
        }
    }

    public override int ReadAt(long offset, Span<byte> buffer)
    {
        if (--readsLeft < 0 || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw new InvalidDataException("its structures refer to each other in a loop");
        if (Clip(offset, buffer).Length < buffer.Length)
            throw new EndOfStreamException();

        // PureHDF looks in the wrong places behind a long user block, so it is shown the superblock at the start.
        buffered.Position = offset < superblock ? superblock + offset : offset;
        buffered.ReadExactly(buffer);
        return buffer.Length;
    }

    protected override void Dispose(bool disposing)
    {
        buffered.Dispose();
        base.Dispose(disposing);
    }

    private InvalidInputException Explain(Exception error)
    {
        string cause = InputFile.Printable(error.GetBaseException().Message.TrimEnd('.'), maxLength: 200);
        return new InvalidInputException(
            cause.Contains("Could not find filter", StringComparison.Ordinal)
                ? $"{InputFile.Quote(path)} is compressed with an HDF5 filter other than gzip, such as LZF. " +
                  "Save it again with compression='gzip' or with none."
                : $"{InputFile.Quote(path)} is damaged, or uses a part of HDF5 that cannot be read ({cause}). " +
                  "Copy it again, or save the array as .npy or with save -v7.",
            error);
    }
}
