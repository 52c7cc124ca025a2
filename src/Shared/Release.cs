using System.Reflection;

namespace Nocsi;

internal static class Release
{
    /// <summary>The version that all of Nocsi's packages share, without the commit that the build appends.</summary>
    public static string Version { get; } = typeof(Release).Assembly
        .GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion.Split('+')[0] ?? "";
}
