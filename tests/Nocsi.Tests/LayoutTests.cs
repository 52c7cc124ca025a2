using System.Text.RegularExpressions;

namespace Nocsi.Tests;

/// <summary>Holds the library's folders to the order of <c>docs/development.md</c>.</summary>
public sealed partial class LayoutTests
{
    // The files at the top of the project come first, as "".
    private static readonly string[] Order =
        ["", "Files", "Kernels", "Modulation", "Noise", "Diagnosis", "Coding", "Grids", "Detection", "Ofdm", "Nr", "Results"];

    [Fact]
    public void A_folder_uses_only_those_before_it()
    {
        string root = Path.Combine(TestPaths.Root, "src", "Nocsi");
        SourceFile[] files = [.. Directory.GetFiles(root, "*.cs", SearchOption.AllDirectories)
            .Select(path => new SourceFile(Path.GetRelativePath(root, path).Replace('\\', '/'), File.ReadAllText(path)))];

        Assert.Equal(Order.Order(), files.Select(file => file.Folder).Distinct().Order());
        Assert.True(!Breaches(files).Any(), string.Join("\n", Breaches(files)));
    }

    [Fact]
    public void A_use_of_a_later_folder_is_found_and_a_mention_is_not()
    {
        SourceFile later = new("Detection/Search.cs", "namespace Nocsi;\npublic sealed class Search { }");
        SourceFile user = new("Grids/Band.cs", "namespace Nocsi.Grids;\ninternal class Band { Search search = new(); }");
        SourceFile mention =
            new("Grids/Row.cs", "namespace Nocsi.Grids;\n// Search it.\ninternal class Row { int Search => 1; }");

        Assert.Equal(["Grids/Band.cs uses Search"], Breaches([later, user, mention]));
    }

    private static IEnumerable<string> Breaches(SourceFile[] files)
    {
        ILookup<string, SourceFile> homes =
            files.SelectMany(file => file.Types, (file, type) => (file, type)).ToLookup(pair => pair.type, pair => pair.file);
        return
            from file in files
            from name in file.UsedNames
            let visible = homes[name].Where(home => file.Sees(home.Namespace)).ToArray()
            where visible.Length > 0 && visible.All(home => Array.IndexOf(Order, home.Folder) > Array.IndexOf(Order, file.Folder))
            select $"{file.Path} uses {name}";
    }

    [GeneratedRegex(@"//.*|""(?:\\.|[^""\\\n])*""")]
    private static partial Regex CommentOrText { get; }

    [GeneratedRegex(@"^(?:public|internal)[a-z ]* (?:class|struct|record|interface|enum) (\w+)", RegexOptions.Multiline)]
    private static partial Regex Declaration { get; }

    // A type stands before a name, a member or its type arguments, after 'new', or alone in brackets.
    [GeneratedRegex(@"(?<![.\w])([A-Z]\w*)(?=\??(?:\[\])?\?? (?!is |or |and |with |switch)\w|\.[A-Z]|<)"
        + @"|(?<=new |[<(])([A-Z]\w*)(?=[>(\[]|\)\w)")]
    private static partial Regex TypeUse { get; }

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex NamespaceLine { get; }

    private sealed record SourceFile(string Path, string Text)
    {
        private readonly string code = CommentOrText.Replace(Text, "");

        public string Folder => Path.Contains('/', StringComparison.Ordinal) ? Path.Split('/')[0] : "";

        public string Namespace { get; } = NamespaceLine.Match(Text).Groups[1].Value;

        public IEnumerable<string> Types => Declaration.Matches(code).Select(match => match.Groups[1].Value);

        public IEnumerable<string> UsedNames => TypeUse.Matches(code).Select(match => match.Value).Distinct();

        public bool Sees(string space) =>
            $"{Namespace}.".StartsWith($"{space}.", StringComparison.Ordinal)
                || code.Contains($"using {space};", StringComparison.Ordinal);
    }
}
