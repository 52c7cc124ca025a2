using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>What the pointer code takes for granted. A Debug build checks it, and a Release build leaves the check out.</summary>
internal static class Assume
{
    /// <summary>Throws, where <see cref="Debug.Assert(bool)"/> would end the whole test run.</summary>
    [Conditional("DEBUG")]
    public static void That(bool condition, [CallerArgumentExpression(nameof(condition))] string claim = "")
    {
        if (!condition)
            throw new UnreachableException($"The code assumes that {claim}.");
    }
}
