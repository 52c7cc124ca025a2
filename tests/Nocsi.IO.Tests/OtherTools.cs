using System.Diagnostics;

namespace Nocsi.IO.Tests;

/// <summary>Runs Python, Octave or tshark in a folder, and skips the test where the tool is not installed.</summary>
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

    /// <summary>Some fields of each packet of a capture file, as Wireshark dissects them.</summary>
    public static string[][] Tshark(TempFolder folder, string file, params string[] fields)
    {
        string[] options = ["-n", "-r", file, "--enable-heuristic", "mac_nr_udp", "-o", "ip.check_checksum:TRUE", "-T", "fields"];
        (int? Code, string Output, string Errors) result =
            Run("tshark", folder.Path, [.. options, .. fields.SelectMany(field => (string[])["-e", field])]);
        TestPaths.Require(result.Code is not null, "needs tshark");
        return [.. Check(result).ReplaceLineEndings("\n").Split('\n').Select(line => line.Split('\t'))];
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
