namespace Nocsi.IO;

/// <summary>Recognises the format of a file, and hands the file to that format's reader.</summary>
internal static class FileFormats
{
    public static void List(ArrayFile file, IReadOnlyList<string> paths, SampleStreamOptions options)
    {
        ByteSource bytes = file.Own(InputFile.Open(paths[0]));
        byte[] head = bytes.Head(PipeBytes.HeadLength);
        if (head.Length == 0)
            throw new InvalidInputException($"{file.Subject} is empty. Give a file that holds samples.");
        if (options.Format is null && NpyReader.Recognises(head))
            NpyReader.List(file, bytes);
        else if (NpzReader.Recognises(head))
            NpzReader.List(file, bytes);
        else
            throw new InvalidInputException($"{file.Subject} is in no known format. Give a NumPy file.");
    }
}
