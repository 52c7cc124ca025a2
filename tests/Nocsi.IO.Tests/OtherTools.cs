using System.Diagnostics;

namespace Nocsi.IO.Tests;

/// <summary>Runs Python or Octave in a folder, and skips the test where the tool is not installed.</summary>
internal static class OtherTools
{
    private static readonly Lazy<string?> PythonPath = new(() =>
        Array.Find(["/usr/bin/python3", "python3", "python"], path => Run(path, ".", "-c", "import scipy.io, h5py").Code == 0));

    public static string Python(TempFolder folder, string script)
    {
        TestPaths.Require(PythonPath.Value is not null, "needs Python with NumPy, SciPy and h5py");
        return Check(Run(PythonPath.Value!, folder.Path, "-c", script));
    }

    public static string Octave(TempFolder folder, string script)
    {
        (int? Code, string Output, string Errors) result = Run("octave", folder.Path, "--quiet", "--norc", "--eval", script);
        TestPaths.Require(result.Code is not null, "needs Octave");
        return Check(result);
    }

    private static string Check((int? Code, string Output, string Errors) result)
    {
        Assert.True(result.Code == 0, result.Errors);
        return result.Output.Trim();
    }

    private static (int? Code, string Output, string Errors) Run(string tool, string folder, params string[] arguments)
    {
        var start = new ProcessStartInfo(tool, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            using Process process = Process.Start(start)!;
            Task<string> errors = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode, output, errors.Result);
        }
        catch (System.ComponentModel.Win32Exception)
        {
            return (null, "", "");
        }
    }
}
