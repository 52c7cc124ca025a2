namespace Nocsi.IO;

internal static class ConstellationFile
{
    /// <summary>Reads the points of a constellation, and hands each of the file's notes to <paramref name="note"/>.</summary>
    public static Constellation Read(string path, Action<string>? note = null)
    {
        using ArrayFile file = ArrayFile.Open(path);
        foreach (string sentence in file.Notes)
            note?.Invoke(sentence);
        using ArrayReader points = file.Choose("constellation", "points").Open(new WantedAxis("point"));
        return Constellation.FromPoints(points.ReadAll());
    }
}
