namespace Nocsi.IO;

/// <summary>Something in a file that is not a numeric array. The reason completes "it is ...", as in "a cell array".</summary>
internal sealed record PassedOver(string Name, string Reason, Unread Kind = Unread.Other);

/// <summary>Collects what a reader finds in a file, and settles names that occur twice.</summary>
/// <param name="subject">The file, as messages name it.</param>
internal sealed class Listing(string subject)
{
    private const int MaxEntries = 100_000;

    private readonly OrderedDictionary<string, Variable> variables = new() { [""] = new Variable([], []) };
    private readonly SortedSet<string> savedAgain = new(StringComparer.Ordinal);
    private string current = "";
    private int entries;

    public IReadOnlyCollection<string> SavedAgain => savedAgain;

    public IEnumerable<PassedOver> PassedOver => variables.Values.SelectMany(variable => variable.Others);

    /// <summary>Entries from here on belong to this variable, and replace all those of an earlier one with its name.</summary>
    public void StartVariable(string name)
    {
        if (name.Length > 0 && variables.ContainsKey(name))
            savedAgain.Add(InputFile.Printable(name));
        variables[current = name] = new Variable([], []);
    }

    public void Add(StoredArray array) => Next().Arrays.Add(array);

    public void Add(PassedOver entry) => Next().Others.Add(entry);

    /// <summary>Different arrays whose names look alike, as <c>a/b</c> and <c>a.b</c> do, are told apart by a number.</summary>
    public List<StoredArray> Arrays()
    {
        List<StoredArray> arrays = [.. variables.Values.SelectMany(variable => variable.Arrays)];
        foreach (IGrouping<string, StoredArray> alike in arrays.GroupBy(array => array.Name).Where(group => group.Count() > 1))
        {
            foreach ((int index, StoredArray array) in alike.Index())
                array.Name = $"{alike.Key}#{index + 1}";
        }

        return arrays;
    }

    private Variable Next() =>
        ++entries <= MaxEntries
            ? variables[current]
            : throw new InvalidInputException(
                $"{subject} is past the limit of {MaxEntries} arrays. Save the one you need by itself.");

    private sealed record Variable(List<StoredArray> Arrays, List<PassedOver> Others);
}
