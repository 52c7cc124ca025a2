using static Nocsi.Mention;

namespace Nocsi.IO;

/// <summary>Recognises the format of a file, and hands the file to that format's reader.</summary>
internal static class FileFormats
{
    private delegate void Lister(ArrayFile file, ByteSource bytes);

    public static void List(ArrayFile file, IReadOnlyList<string> paths, SampleStreamOptions options)
    {
        // Every pipe is opened before any is read, since their writer may wait for all of them.
        (string Path, ByteSource Bytes)[] inputs =
        [
            .. paths.Select(path => options is { Format: null, HeaderBytes: 0 } ? SigMfReader.FindMetadata(path) ?? path : path)
                .Select(path => (path, file.Own(InputFile.Open(path)))),
        ];
        SampleStreamOptions perFile = inputs.Length > 1 ? options with { Antennas = 1 } : options;
        var streams = new List<SampleStream>();
        foreach ((string path, ByteSource bytes) in inputs)
        {
            if (OpenStreams(file, path, bytes, perFile) is { } found)
            {
                streams.AddRange(found);
            }
            else if (inputs.Length > 1)
            {
                throw new InvalidInputException(
                    $"{InputFile.Quote(path)} is not known as raw samples or SigMF, so it cannot be one of several inputs. " +
                    $"Give one file, or {Named("format")} for raw samples.");
            }
        }

        if (streams.Count > 0)
            SampleStreams.Add(file, "samples", streams, options.Offset);
        else
            ListContainer(file, inputs[0].Bytes, options);
    }

    /// <summary>Whether a file begins as one of the containers do, and so cannot be raw samples.</summary>
    public static bool HasSignature(ByteSource bytes) =>
        BySignature(bytes, bytes.Head(PipeBytes.HeadLength), new SampleStreamOptions()) is not null;

    /// <summary>The error for a file that no reader knows.</summary>
    public static InvalidInputException Unknown(ArrayFile file, bool isText = true) =>
        new(Path.GetExtension(file.Path).ToLowerInvariant() switch
        {
            (".npy" or ".npz" or ".mat" or ".h5" or ".hdf5" or ".sigmf") and var extension =>
                $"{file.Subject} does not start like a {extension} file, so it is damaged or misnamed. Copy or save it again.",
            ".csv" or ".tsv" or ".txt" when !isText =>
                $"{file.Subject} is not plain text, for it holds control characters. Save it again as CSV.",
            ".csv" or ".tsv" or ".txt" =>
                $"{file.Subject} holds no table of numbers. Write a row for each antenna, with values such as 1+2i.",
            _ => (Advice)($"{file.Subject} is not a NumPy, MATLAB, HDF5, SigMF or CSV file. " +
                 $"If it holds raw samples, give their type with {Named("format")}: {RawReader.UsualTypes}."),
        });

    /// <summary>
    /// The samples of a raw or SigMF file, or null for any other. A signature outranks an extension, unless it is to be skipped.
    /// </summary>
    private static IReadOnlyList<SampleStream>? OpenStreams(
        ArrayFile file, string path, ByteSource bytes, SampleStreamOptions options)
    {
        byte[] head = bytes.Head(PipeBytes.HeadLength);
        if (head.Length == 0)
            throw new InvalidInputException($"{InputFile.Quote(path)} is empty. Give a file that holds samples.");
        if (options.HeaderBytes == 0 && BySignature(bytes, head, options) is not null)
            return null;
        if (RawReader.FindType(path, options.Format) is { } type)
            return [RawReader.Open(file, path, bytes, type, options)];
        if (options.HeaderBytes > 0)
        {
            throw new InvalidInputException(
                $"{Named("header_bytes")} is for raw samples, but {InputFile.Quote(path)} is not known as such. " +
                $"Leave it out, or give their type with {Named("format")}: {RawReader.UsualTypes}.");
        }

        return SigMfReader.RecognisesMetadata(path, head) ? SigMfReader.Open(file, path, bytes) : null;
    }

    private static void ListContainer(ArrayFile file, ByteSource bytes, SampleStreamOptions options)
    {
        byte[] head = bytes.Head(PipeBytes.HeadLength);
        Lister list = BySignature(bytes, head, options) ?? ByContent(file, head);
        if (!bytes.CanSeek)
        {
            Spool spool = file.Own(new Spool());
            bytes.CopyUpTo(long.MaxValue, spool);
            bytes = spool;
        }

        list(file, bytes);
        if (options.Format is not null || (options.Offset != 0 && !SigMfArchive.Recognises(head)))
        {
            string option = options.Format is null ? "offset" : "format";
            throw new InvalidInputException(
                $"{file.Subject} is a {file.Format} file, but {Unset(option)} is for raw samples. Leave it out.");
        }
    }

    private static Lister? BySignature(ByteSource bytes, byte[] head, SampleStreamOptions options) =>
        NpyReader.Recognises(head) ? NpyReader.List
        : NpzReader.Recognises(head) ? NpzReader.List
        : MatReader.Recognises(head) ? MatReader.List
        : SigMfArchive.Recognises(head) ? (file, whole) => SigMfArchive.List(file, whole, options.Offset)
        : Hdf5Reader.Recognises(bytes, head) ? Hdf5Reader.List
        : null;

    private static Lister ByContent(ArrayFile file, byte[] head)
    {
        if (Mat4Reader.Recognises(head))
            return Mat4Reader.List;
        if (ForeignFormats.Of(head) is { } problem)
            throw new InvalidInputException($"{file.Subject} is {problem}");
        string text = TextDecoding.Decode(head);
        if (LogScanner.Recognises(text))
        {
            throw new InvalidInputException(
                $"{file.Subject} is srsRAN's log, which holds no samples. Decode its dump of symbols, " +
                $"and give the log as {Mention.Named("pusch")}.");
        }

        if (OctaveTextReader.Recognises(text))
            return OctaveTextReader.List;
        return TextDecoding.IsText(text) ? CsvReader.List : throw Unknown(file, isText: false);
    }
}
