using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Nocsi.Cli;

/// <summary>
/// The commands that users wait for, compiled ahead of time for one level of processor and one C library (CompiledTool.targets).
/// Where that program suits this machine, it takes the process over. Anywhere else, the same code is compiled as it runs.
/// </summary>
internal static class CompiledTool
{
    /// <summary>
    /// Returns only if the command is to run here. This is all that runs before the hand-over, so it stays plain.
    /// </summary>
    public static void HandOver(string[] args)
    {
        if (!Takes(args) || Environment.GetEnvironmentVariable("NOCSI_JIT") == "1" || Find() is not { } program)
            return;
        var words = new string?[args.Length + 2];
        words[0] = program;
        args.CopyTo(words, 1);

        // The call fails, and so comes back, if the file is missing or may not be run.
        _ = Exec(program, words);
    }

    public static ToolCommand[] Commands() => [new DetectCommand(), new DecodeCommand(), new InspectCommand()];

    /// <summary>Whether the compiled program has all that a command line needs. It cannot draw.</summary>
    public static bool Takes(string[] args)
    {
        foreach (string word in args)
        {
            if (word.StartsWith("--plot", StringComparison.Ordinal))
                return false;
        }

        return args is ["detect" or "decode" or "inspect", ..];
    }

    /// <summary>Removes the debugger's pipes and socket, which the runtime that handed over had no chance to.</summary>
    public static void CleanUpAfterRuntime()
    {
        const int StartTimeAfterName = 20;
        try
        {
            string status = File.ReadAllText("/proc/self/stat");
            string key = $"{Environment.ProcessId}-{status[status.LastIndexOf(')')..].Split(' ')[StartTimeAfterName]}";
            string[] names = [$"dotnet-diagnostic-{key}-socket", $"clr-debug-pipe-{key}-in", $"clr-debug-pipe-{key}-out"];
            foreach (string name in names)
                File.Delete(Path.Combine(Path.GetTempPath(), name));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // With no /proc or no temporary folder, the runtime has made none.
        }
    }

    /// <summary>
    /// A program for a lower level would run too, but without the widest vectors it would lose more than it saves.
    /// </summary>
    private static string? Find() =>
        OperatingSystem.IsLinux()
        && AppContext.GetData("Nocsi.CompiledTool.Level") is string level && level == Level()
        && Version.TryParse(AppContext.GetData("Nocsi.CompiledTool.Glibc") as string, out Version? needed) && Glibc() >= needed
            ? AppContext.BaseDirectory + "nocsi-" + level
            : null;

    private static string Level() =>
        !X86Base.X64.IsSupported ? "other"
        : !(Avx2.IsSupported && Fma.IsSupported && Bmi1.IsSupported && Bmi2.IsSupported && Lzcnt.IsSupported) ? "x86-64-v2"
        : Avx512F.VL.IsSupported && Avx512BW.IsSupported && Avx512CD.IsSupported && Avx512DQ.IsSupported ? "x86-64-v4"
        : "x86-64-v3";

    private static Version? Glibc()
    {
        try
        {
            return Version.TryParse(Marshal.PtrToStringUTF8(GlibcVersion()), out Version? version) ? version : null;
        }
        catch (Exception error) when (error is EntryPointNotFoundException or DllNotFoundException)
        {
            return null;
        }
    }

    [DllImport("libc", EntryPoint = "gnu_get_libc_version")]
    private static extern nint GlibcVersion();

    [DllImport("libc", EntryPoint = "execv", BestFitMapping = false)]
    private static extern int Exec(
        [MarshalAs(UnmanagedType.LPUTF8Str)] string path,
        [MarshalAs(UnmanagedType.LPArray, ArraySubType = UnmanagedType.LPStr)] string?[] words);
}
