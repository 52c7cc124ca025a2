using static Nocsi.Mention;

namespace Nocsi.IO;

/// <summary>Reads SigMF recordings and collections.</summary>
/// <param name="file">The listing.</param>
/// <param name="open">Opens a file that the metadata refers to, or returns null if it is absent.</param>
/// <param name="search">Finds the metadata that a collection names, where it is not in a usual place.</param>
internal sealed class SigMfReader(ArrayFile file, Func<string, ByteSource?> open, Func<string, string, string?>? search = null)
{
    public const string Meta = ".sigmf-meta";
    public const string Data = ".sigmf-data";
    public const string Collection = ".sigmf-collection";

    /// <summary>The metadata file, where the user named the samples or only the stem of the pair.</summary>
    public static string? FindMetadata(string path)
    {
        if (!Path.Exists(path))
            return Array.Find([path + Meta, path + Collection], File.Exists);
        string meta = Path.ChangeExtension(path, Meta);
        if (path.EndsWith(Data, StringComparison.OrdinalIgnoreCase))
        {
            return File.Exists(meta) ? meta : throw new InvalidInputException(
                $"'{path}' has no '{Path.GetFileName(meta)}' beside it. " +
                $"Put it there, or read the file as raw samples with {Named("format")} and {Named("antennas")}.");
        }

        return meta != path && File.Exists(meta) && NamesDataset(meta, Path.GetFileName(path)) ? meta : null;
    }

    public static bool RecognisesMetadata(string path, byte[] head) =>
        Path.GetExtension(path).ToLowerInvariant() is Meta or Collection
        || (TextDecoding.Decode(head).TrimStart() is ['{', .. var json] && json.Contains("\"core:", StringComparison.Ordinal));

    /// <summary>The recording that a metadata file describes, or those of a collection.</summary>
    public static IReadOnlyList<SampleStream> Open(ArrayFile file, string path, ByteSource bytes) =>
        new SigMfReader(file, name => File.Exists(name) ? file.Own(InputFile.Open(name)) : null).Read(path, bytes);

    public IReadOnlyList<SampleStream> Read(string path, ByteSource bytes)
    {
        var root = SigMfObject.Parse(bytes, path);
        if (root.Section("collection") is not { } collection)
        {
            file.Format = "SigMF";
            return [ReadRecording(path, root)];
        }

        file.Format = "SigMF collection";
        IReadOnlyList<SigMfObject> entries = collection.List("core:streams");
        if (entries.Count == 0)
            throw collection.Error("core:streams", "must list a recording for each antenna");
        Limits.CheckAntennas(entries.Count);
        return [.. entries.Select(entry => ReadMember(path, entry.RecordingName()))];
    }

    private static bool NamesDataset(string meta, string name)
    {
        try
        {
            using ByteSource bytes = InputFile.Open(meta);
            return SigMfObject.Parse(bytes, meta).Section("global")?.Text("core:dataset") == name;
        }
        catch (InvalidInputException)
        {
            // Broken metadata that the user did not name is no reason to refuse the file that they did.
            return false;
        }
    }

    private SampleStream ReadMember(string collection, string name)
    {
        string stem = name.EndsWith(Meta, StringComparison.Ordinal) ? name[..^Meta.Length] : name;

        // An archive may keep each recording in a folder of its own name.
        string[] usual = [Beside(collection, stem + Meta), Beside(collection, $"{stem}/{Path.GetFileName(stem)}{Meta}")];
        foreach (string path in usual)
        {
            if (open(path) is { } bytes)
                return ReadRecording(path, SigMfObject.Parse(bytes, path));
        }

        string found = search?.Invoke(collection, stem + Meta) ?? throw Absent(collection, stem + Meta);
        return ReadRecording(found, SigMfObject.Parse(open(found)!, found));
    }

    private SampleStream ReadRecording(string path, SigMfObject root)
    {
        SigMfObject global = root.Section("global") ?? throw root.Error("the global object", "is missing");
        SampleType type = SampleType.Parse(global.Text("core:datatype") ?? "")
            ?? throw global.Error("core:datatype", "must be a SigMF type such as cf32_le, ci16_le or cu8");
        long antennas = global.Count("core:num_channels") ?? 1;
        if (antennas < 1 || antennas > Limits.Antennas)
            throw global.Error("core:num_channels", $"is {antennas}, but must be from 1 to the limit of {Limits.Antennas}");

        string name = Path.GetFileName(global.Text("core:dataset") ?? Path.ChangeExtension(path, Data));
        ByteSource dataset = open(Beside(path, name)) ?? throw Absent(path, name);
        IReadOnlyList<SigMfObject> captures = root.List("captures");
        if (captures.Count > 1)
            file.Note($"The {captures.Count} captures of '{path}' were read as one stream.");
        int instantBytes = (int)antennas * type.Parts * type.Encoding.Type.Size();
        var samples = new SigMfSamples(dataset, global, captures, instantBytes);
        return new SampleStream(Beside(path, name), samples, type, (int)antennas)
        {
            Start = samples.FirstSample,
            SampleRate = global.Number("core:sample_rate"),
            CarrierFrequency = captures.Select(capture => capture.Number("core:frequency")).FirstOrDefault(hz => hz is not null),
            IsDescribed = true,
        };
    }

    private static string Beside(string path, string name) => Path.Join(Path.GetDirectoryName(path), name);

    private static InvalidInputException Absent(string path, string name) =>
        new($"'{path}' refers to '{InputFile.Printable(name, maxLength: 200)}', which is not beside it. Put it there.");
}
