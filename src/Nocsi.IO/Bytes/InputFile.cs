namespace Nocsi.IO;

/// <summary>Opens what users name, and words what is wrong with it.</summary>
internal static class InputFile
{
    public const string StandardInput = "-";

    /// <summary>Opens a file, a named pipe or standard input.</summary>
    public static ByteSource Open(string path)
    {
        if (path == StandardInput)
        {
            FileGuard.ReadsStandardInput();
            return new PipeBytes(Console.OpenStandardInput());
        }

        if (Directory.Exists(path))
            throw new InvalidInputException($"{Quote(path)} is a folder. Name a file in it.");
        FileGuard.Reads(path);

        try
        {
            var file =
                new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
            return file.CanSeek ? new FileBytes(file) : new PipeBytes(file);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or PathTooLongException
                                          or ArgumentException)
        {
            throw new InvalidInputException($"The file {Quote(path)} does not exist. Check its name and folder.", error);
        }
        catch (UnauthorizedAccessException error)
        {
            throw new InvalidInputException($"There is no permission to read {Quote(path)}. Check its access rights.", error);
        }
    }

    /// <summary>Opens a file to be read more than once. A pipe is first read to its end, into a spool.</summary>
    public static ByteSource OpenSeekable(string path)
    {
        ByteSource bytes = Open(path);
        if (bytes.CanSeek)
            return bytes;
        using (bytes)
        {
            var spool = new Spool();
            bytes.CopyUpTo(long.MaxValue, spool);
            return spool;
        }
    }

    /// <summary>How a message names an input.</summary>
    public static string Quote(string path) => path == StandardInput ? "Standard input" : $"'{path}'";

    /// <summary>
    /// Readers report damage by these exceptions, with a clause as the message; <see cref="Damaged"/> words the rest.
    /// </summary>
    public static bool IsDamage(Exception error) =>
        error is InvalidDataException or EndOfStreamException || IsFromInflater(error);

    public static InvalidInputException Damaged(string path, Exception error) =>
        new($"{Quote(path)} is damaged or cut short: {Cause(error)}. Copy or save it again.", error);

    public static string Cause(Exception damage) =>
        damage is EndOfStreamException ? "it ends too early"
        : IsFromInflater(damage) ? "its compressed data cannot be unpacked"
        : damage.Message.TrimEnd('.');

    /// <summary>Text from a file, made short and harmless enough for a message or a terminal.</summary>
    public static string Printable(ReadOnlySpan<char> text, int maxLength = 40)
    {
        string shown = text.Length > maxLength ? $"{text[..maxLength]}..." : text.ToString();
        return string.Concat(shown.Select(letter => char.IsControl(letter) ? '?' : letter));
    }

    /// <summary>
    /// The inflater's own messages blame the compression method, and its <c>ZLibException</c> is not a public type.
    /// Compiled ahead of time, an exception has a stack trace but no source.
    /// </summary>
    private static bool IsFromInflater(Exception error) =>
        error.GetType().Name == "ZLibException"
        || (error is InvalidDataException { StackTrace: { } at } && at.Contains("IO.Compression.", StringComparison.Ordinal));
}
