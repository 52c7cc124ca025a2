namespace Nocsi.Benchmarks;

/// <summary>Prints Markdown, row by row as the figures arrive.</summary>
internal static class Table
{
    public static void Start(params string[] headings)
    {
        Console.WriteLine();
        Row(headings);
        Console.WriteLine(string.Concat(headings.Select(_ => "|---")) + "|");
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
