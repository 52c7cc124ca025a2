using System.CommandLine;
using System.CommandLine.Help;

namespace Nocsi.Cli;

/// <summary>Runs one command line, and turns whatever goes wrong into one message and an exit code.</summary>
internal static class Tool
{
    public static ToolCommand[] Commands() =>
        [new DetectCommand(), new DecodeCommand(), new InspectCommand(), new GenerateCommand(), .. SweepCommands.All()];

    /// <summary>Runs on the console, with the process's signals.</summary>
    public static int RunAsProcess(ToolCommand[] commands, string[] args)
    {
        using var interruption = new Interruption();
        return Run(commands, args, Terminal.FromConsole(), interruption.Token);
    }

    public static int Run(ToolCommand[] commands, string[] args, Terminal terminal, CancellationToken cancellation)
    {
        try
        {
            using IDisposable guard = IO.OutputFile.GuardInputs();
            return (int)Dispatch(commands, args, terminal, cancellation);
        }
        catch (Exception error)
        {
            (ExitCode code, string message) = cancellation.IsCancellationRequested
                ? (ExitCode.Interrupted, "Interrupted.")
                : Explain(error);
            terminal.Say($"nocsi: {message}");
            if (Environment.GetEnvironmentVariable("NOCSI_TRACE") == "1")
                terminal.Messages.WriteLine(error);
            return (int)code;
        }
    }

    private static ExitCode Dispatch(ToolCommand[] commands, string[] args, Terminal terminal, CancellationToken cancellation)
    {
        var version =
            new Option<bool>("--version") { Description = "Show the version.", Recursive = true, Arity = ArgumentArity.Zero };
        var root = new Command("nocsi", "Exact maximum-likelihood detection for many-antenna uplinks, with no channel knowledge.")
        {
            new HelpOption("--help", "-h") { Description = "Show the options and an example." },
            version,
        };
        Array.ForEach(commands, root.Add);

        // Neither "-11:1:-4" nor a file named "@run1.npy" is to be taken apart.
        var verbatim = new ParserConfiguration { EnablePosixBundling = false, ResponseFileTokenReplacer = null };
        ParseResult parsed = root.Parse(BracketedLists.Join(args), verbatim);
        if (parsed.Action is HelpAction)
            ShowHelp(parsed, commands, terminal);
        else if (parsed.GetResult(version) is { Implicit: false })
            terminal.Print(Release.Version);
        else
            return Usage.Check(parsed).Run(parsed, terminal, cancellation);
        return ExitCode.Done;
    }

    private static void ShowHelp(ParseResult parsed, ToolCommand[] commands, Terminal terminal)
    {
        parsed.Invoke(new InvocationConfiguration { Output = terminal.Output, ProcessTerminationTimeout = null });
        terminal.Print("Examples:");
        var chosen = parsed.CommandResult.Command as ToolCommand;
        foreach (string example in chosen?.Examples ?? commands.Select(command => command.Examples[0]))
            terminal.Print($"  {example}");
    }

    private static (ExitCode, string) Explain(Exception error) => error switch
    {
        AggregateException or TypeInitializationException when error.InnerException is { } cause => Explain(cause),
        InvalidInputException wrong => (ExitCode.WrongInput, wrong.Advice.InFlags()),
        UnauthorizedAccessException or PathTooLongException =>
            (ExitCode.WrongInput, $"{error.Message} Check the name and its access rights, or use another folder."),
        OutOfMemoryException => (ExitCode.MachineFailure, "Out of memory. Free some, or use fewer threads or smaller blocks."),
        IOException =>
            (ExitCode.MachineFailure, $"{error.Message.TrimEnd('.')}. Check the disk and its free space, then run again."),

        // This is how .NET reports EFBIG.
        ArgumentOutOfRangeException when error.Message.Contains("too large for the file system", StringComparison.Ordinal) =>
            (ExitCode.MachineFailure,
                "A file grew past what the disk or `ulimit -f` allows. Raise the limit, or write elsewhere."),
        _ => (ExitCode.MachineFailure,
            $"Unexpected failure: {error.Message} Set NOCSI_TRACE=1 to see where, and please report it."),
    };
}
