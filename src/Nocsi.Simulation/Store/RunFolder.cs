namespace Nocsi.Simulation;

/// <summary>The folder of one run, held against other processes until it is disposed.</summary>
internal sealed class RunFolder : IDisposable
{
    public const string RecordName = "run.json", ResultsName = "results.csv";

    private const string LockName = ".nocsi-lock";

    // How flock and Windows say that another process holds a file: EWOULDBLOCK on Linux and on macOS, and a sharing violation.
    private static readonly int[] HeldElsewhere = [11, 35, unchecked((int)0x80070020)];

    // Five seconds in all: a reader takes milliseconds, and a virus scanner rarely more than one second.
    private const int ReplaceAttempts = 50;

    private static readonly TimeSpan ReplacePause = TimeSpan.FromSeconds(0.1);

    private readonly string path;
    private readonly FileStream hold;

    private RunFolder(string path, FileStream hold) => (this.path, this.hold) = (path, hold);

    /// <summary>What the run takes over from the record that the folder held when it was claimed.</summary>
    public Resumption Resumed { get; private set; } = Resumption.None;

    /// <summary>Opens or makes the folder for a run, and refuses one that holds anything that the run would overwrite.</summary>
    public static RunFolder Claim(string path, ScenarioRecord scenario, Shard shard)
    {
        Create(path);
        bool wasKilled = File.Exists(Path.Combine(path, LockName));
        var folder = new RunFolder(path, Hold(path));
        try
        {
            folder.Resumed = folder.ReadOwn(scenario, shard);
            FileGuard.Replaces(Path.Combine(path, RecordName));
            FileGuard.Replaces(Path.Combine(path, ResultsName));
            foreach (string draft in wasKilled ? Directory.GetFiles(path, ".nocsi-*.part") : [])
                File.Delete(draft);
            return folder;
        }
        catch
        {
            folder.Dispose();
            throw;
        }
    }

    /// <summary>Makes a folder with its parents, unless a file is in the way.</summary>
    public static void Create(string path)
    {
        for (string? part = Path.GetFullPath(path); part is not null; part = Path.GetDirectoryName(part))
        {
            if (File.Exists(part))
                throw new InvalidInputException($"'{part}' is a file. Give the name of a folder for the results.");
        }

        Directory.CreateDirectory(path);
    }

    /// <summary>Reads the record of a run, given its folder or one of its two files.</summary>
    public static RunRecord Read(string path)
    {
        bool isPart = File.Exists(path) && Path.GetFileName(path) is RecordName or ResultsName;
        string record = Path.Combine(isPart ? Path.GetDirectoryName(path)! : path, RecordName);
        if (File.Exists(record))
        {
            FileGuard.Reads(record);
            return RunJson.Read(record);
        }

        string problem = Path.Exists(path) ? $"has no {RecordName}" : "does not exist";
        throw new InvalidInputException($"'{path}' {problem}. Give a folder that nocsi simulate wrote.");
    }

    /// <summary>Replaces the record and, once the run is complete, the table.</summary>
    public void Save(RunRecord record)
    {
        Replace(Path.Combine(path, RecordName), RunJson.ToBytes(record));
        if (record.Complete)
            Replace(Path.Combine(path, ResultsName), ResultsTable.ToBytes(record.Rows()));
    }

    public void Dispose() => hold.Dispose();

    /// <summary>Tries again while a file is in use. Windows cannot replace one that another process has open.</summary>
    internal static void Patiently(Action write, int attempts)
    {
        while (true)
        {
            try
            {
                write();
                return;
            }
            catch (Exception error)
                when ((error is UnauthorizedAccessException || HeldElsewhere.Contains(error.HResult)) && --attempts > 0)
            {
                Thread.Sleep(ReplacePause);
            }
        }
    }

    private static void Replace(string file, byte[] bytes) =>
        Patiently(() => AtomicFile.WriteAllBytes(file, bytes), OperatingSystem.IsWindows() ? ReplaceAttempts : 1);

    // The system lets go of the file when a process dies, so a kill leaves no lock to clear.
    private static FileStream Hold(string path)
    {
        try
        {
            string name = Path.Combine(path, LockName);
            return new FileStream(
                name, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 1, FileOptions.DeleteOnClose);
        }
        catch (IOException error) when (HeldElsewhere.Contains(error.HResult))
        {
            throw new InvalidInputException(
                $"Another run is writing to '{path}'. Wait for it, or give each run and shard its own folder.", error);
        }
    }

    private Resumption ReadOwn(ScenarioRecord scenario, Shard shard)
    {
        if (File.Exists(Path.Combine(path, RecordName)))
            return Resumption.Of(path, RunJson.Read(Path.Combine(path, RecordName)), scenario, shard);
        return File.Exists(Path.Combine(path, ResultsName))
            ? throw new InvalidInputException(
                $"'{path}' holds a {ResultsName} with no {RecordName}. Use another folder, or move that file.")
            : Resumption.None;
    }
}
