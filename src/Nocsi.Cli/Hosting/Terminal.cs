namespace Nocsi.Cli;

/// <summary>Where a command writes.</summary>
/// <param name="Output">Standard output, for results.</param>
/// <param name="Messages">Standard error, for progress, notes and errors.</param>
/// <param name="IsInteractive">Whether the messages reach a screen that can redraw a line.</param>
internal sealed record Terminal(TextWriter Output, TextWriter Messages, bool IsInteractive = false)
{
    public static Terminal FromConsole() =>
        Console.IsErrorRedirected
            ? new(Console.Out, new MessageLog(Console.Error))
            : new(Console.Out, Console.Error, Environment.GetEnvironmentVariable("TERM") != "dumb");

    /// <summary>Writes a line of a result.</summary>
    public void Print(string line = "") => Output.WriteLine(Harmless(line));

    /// <summary>Writes a message.</summary>
    public void Say(string line) => Messages.WriteLine(Harmless(line));

    public void SayAll(IEnumerable<string> lines)
    {
        foreach (string line in lines)
            Say(line);
    }

    /// <summary>Lines hold names from users' files, which must not reach the screen as escape sequences.</summary>
    public static string Harmless(string text) =>
        string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? '?' : letter));
}
