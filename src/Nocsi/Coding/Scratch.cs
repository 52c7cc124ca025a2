namespace Nocsi.Coding;

/// <summary>Memory that serves one block after another, and only ever grows.</summary>
internal static class Scratch
{
    /// <summary>The start of the array, which is replaced if it is too short. What it holds is then lost.</summary>
    public static Span<T> Reserve<T>(ref T[] array, int length)
    {
        if (array.Length < length)
            array = new T[length];
        return array.AsSpan(0, length);
    }
}
