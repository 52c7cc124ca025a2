using System.ComponentModel;
using System.Diagnostics;

namespace Nocsi.Benchmarks;

internal static class Processes
{
    /// <summary>Runs a program to its end and returns what it printed, or null if it was stopped at the time limit.</summary>
    public static string? Output(ProcessStartInfo start, TimeSpan? limit = null)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using Process process = Start(start);
        Task<string> output = process.StandardOutput.ReadToEndAsync(), errors = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(limit ?? Timeout.InfiniteTimeSpan))
        {
            process.Kill();
            return null;
        }

        return process.ExitCode == 0
            ? output.Result
            : throw new InvalidInputException($"{start.FileName} failed: {errors.Result}");
    }

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new InvalidInputException($"{start.FileName} could not be started. Install it.", error);
        }
    }
}
