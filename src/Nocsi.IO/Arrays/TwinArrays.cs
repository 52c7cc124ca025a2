namespace Nocsi.IO;

/// <summary>
/// Joins a real array with its imaginary twin, such as <c>H_re</c> with <c>H_im</c>. A lone array's twin may be another file.
/// </summary>
internal static class TwinArrays
{
    /// <summary>The arrays of a file, with each pair replaced by one complex array.</summary>
    public static IReadOnlyList<StoredArray> Join(ArrayFile file)
    {
        StoredArray[] parts = [.. file.Arrays.Where(IsPart)];
        if (file.Arrays is [var only] && parts.Length == 1 && File.Exists(file.Path))
            parts = [only, .. Siblings(file, only)];
        ILookup<string, StoredArray> byName = parts.ToLookup(part => part.Name.ToLowerInvariant());
        HashSet<string> taken = [.. file.Arrays.Select(array => array.Name)];
        var wholes = new Dictionary<StoredArray, StoredArray>();
        var (joined, unlike) = (new List<string>(), new List<string>());
        foreach (StoredArray real in parts)
        {
            foreach ((string twinName, string stem) in ComplexParts.Twins(real.Name))
            {
                if (byName[twinName].FirstOrDefault() is not { } twin || wholes.ContainsKey(real) || wholes.ContainsKey(twin))
                    continue;
                if (!twin.Shape.SequenceEqual(real.Shape) || twin.ColumnMajor != real.ColumnMajor)
                {
                    unlike.Add($"{real} and {twin}");
                    continue;
                }

                string name = stem.Length > 0 ? stem : file.Stem;
                wholes[real] = wholes[twin] = Whole(taken.Add(name) ? name : real.Name, real, twin);
                joined.Add($"'{real.Name}' with '{twin.Name}'");
            }
        }

        if (joined.Count > 0)
            file.Note($"Joined as a real and an imaginary part: {ArrayChoice.List(joined)}.");
        if (unlike.Count > 0)
            file.Note($"Named like a real and an imaginary part, but unlike and not joined: {ArrayChoice.List(unlike)}.");
        return [.. file.Arrays.Select(array => wholes.GetValueOrDefault(array, array)).Distinct()];
    }

    private static bool IsPart(StoredArray array) =>
        !array.IsComplex && array.Type != NumberType.Bool && array.Convention != AxisConvention.SampleStream
        && array.Shape.Any(length => length != 1);

    /// <summary>The lone arrays of files beside this one whose names are twins of the array's, either way round.</summary>
    private static IEnumerable<StoredArray> Siblings(ArrayFile file, StoredArray array)
    {
        bool AreTwins(string real, string imaginary) =>
            ComplexParts.Twins(real).Any(twin => twin.Name.Equals(imaginary, StringComparison.OrdinalIgnoreCase));

        if (array.Name != file.Stem)
            yield break;
        var search = new EnumerationOptions { IgnoreInaccessible = true };
        string folder = Path.GetDirectoryName(Path.GetFullPath(file.Path)) ?? ".";
        foreach (string path in Directory.EnumerateFiles(folder, "*" + Path.GetExtension(file.Path), search))
        {
            string stem = Path.GetFileNameWithoutExtension(path);
            if ((AreTwins(file.Stem, stem) || AreTwins(stem, file.Stem))
                && file.Own(ArrayFile.Open([path], new SampleStreamOptions(), joinTwins: false)).Arrays is [var twin]
                && IsPart(twin))
            {
                yield return twin;
            }
        }
    }

    private static StoredArray Whole(string name, StoredArray real, StoredArray imaginary)
    {
        NumberType type = real.Type == imaginary.Type ? real.Type : NumberType.Float64;
        InterleavedNumbers Open() => new([real.OpenNumbers(), imaginary.OpenNumbers()], width: 1);

        return new StoredArray(name, [.. real.Shape], type, isComplex: true, Open)
        {
            Convention = real.Convention,
            ColumnMajor = real.ColumnMajor,
            StatedOrder = real.StatedOrder,
            IsInPlace = real.IsInPlace && imaginary.IsInPlace,
            PartNames = [real.Name, imaginary.Name],
            Path = real.Path,
        };
    }
}
