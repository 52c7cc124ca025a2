using System.Text;

namespace Nocsi.Native;

/// <summary>How messages write a setting: plainly, or as the function of <c>nocsi_set_wording</c> says.</summary>
internal static unsafe class CallerWording
{
    private const int Capacity = 256;

    public static delegate* unmanaged<byte*, byte*, byte*, int, int> Function { get; set; }

    /// <inheritdoc cref="Wording"/>
    public static string Word(string setting, string? value)
    {
        delegate* unmanaged<byte*, byte*, byte*, int, int> function = Function;
        if (function is null)
            return Advice.PlainWording(setting, value);
        byte* words = stackalloc byte[Capacity];
        fixed (byte* name = Terminated(setting), text = value is null ? null : Terminated(value))
        {
            int length = function(name, text, words, Capacity);
            return length is > 0 and < Capacity ? Encoding.UTF8.GetString(words, length) : Advice.PlainWording(setting, value);
        }
    }

    private static byte[] Terminated(string text) => Encoding.UTF8.GetBytes(text + '\0');
}
