namespace Nocsi.Tests.Support;

/// <summary>Finds the repository, and the material that lies beside it or on the machine.</summary>
internal static class TestPaths
{
    public static string Root { get; } = FindRoot();

    /// <summary>A file of blocks with their exact answers.</summary>
    public static string Vector(string name) => Path.Combine(Root, "tests", "vectors", $"{name}.npz");

    /// <summary>A path under <c>../shared</c>. Skips the test where it is absent.</summary>
    public static string Shared(string relativePath)
    {
        string path = Path.GetFullPath(Path.Combine(Root, "..", "shared", relativePath));
        Require(Path.Exists(path), $"needs ../shared/{relativePath}, which is not part of the repository");
        return path;
    }

    /// <summary>Skips the test when something outside the repository is missing. Under <c>.ci/run</c> it fails instead.</summary>
    public static void Require(bool present, string reason)
    {
        if (Environment.GetEnvironmentVariable("NOCSI_NO_SKIPS") == "1")
            Assert.True(present, reason);
        Assert.SkipUnless(present, reason);
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "Nocsi.slnx")))
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run inside the repository.");
        return folder.FullName;
    }
}
