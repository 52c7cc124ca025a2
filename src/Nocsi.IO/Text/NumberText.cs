using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace Nocsi.IO;

/// <summary>Reads real and complex numbers as MATLAB, Octave, NumPy, C++ and spreadsheets write them.</summary>
internal static partial class NumberText
{
    private const int MaxLength = 256;
    private const string GroupMarks = ",'\u00a0\u202f";

    /// <summary>
    /// Reads <c>1.5</c>, <c>1,5</c>, <c>1+2i</c>, <c>1 - 2j</c>, <c>(1+-2j)</c>, <c>-i</c>, <c>(1,2)</c> and the like.
    /// </summary>
    /// <param name="text">One number.</param>
    /// <param name="value">Its value.</param>
    /// <param name="isComplex">Whether it is written with an imaginary part.</param>
    public static bool TryParse(ReadOnlySpan<char> text, out Complex value, out bool isComplex)
    {
        (value, isComplex) = (default, false);
        if (text.Length is 0 or > MaxLength)
            return false;
        Span<char> plain = stackalloc char[text.Length];
        text.Replace(plain, '\u2212', '-');
        plain = plain.Trim();
        if (IsPair(plain))
        {
            int comma = plain.IndexOf(',');
            return isComplex = TryParts(plain[1..comma], plain[(comma + 1)..^1], sign: 1, out value);
        }

        // Brackets around a real number are an accountant's minus sign, and are refused.
        if (plain is ['(', .., 'i' or 'j', ')'])
            plain = plain[1..^1].Trim();
        if (plain.ContainsAny(GroupMarks) && Grouped().IsMatch(plain))
            plain = Ungroup(plain);
        plain.Replace(',', '.');
        isComplex = plain is [.., 'i' or 'j'] or [.., >= '0' and <= '9' or '.' or '*', 'I' or 'J'];
        return isComplex ? TryComplex(plain[..^1].TrimEnd().TrimEnd('*'), out value) : TryParts(plain, "0", sign: 1, out value);
    }

    public static bool IsComplex(string text) => TryParse(text, out _, out bool isComplex) && isComplex;

    /// <summary>Whether the text is <c>(real,imaginary)</c>, whose comma is no decimal mark.</summary>
    public static bool IsPair(ReadOnlySpan<char> text) => text is ['(', .., not ('i' or 'j'), ')'] && text.Count(',') == 1;

    /// <summary>Reads a complex number whose imaginary unit has been taken off.</summary>
    private static bool TryComplex(ReadOnlySpan<char> text, out Complex value)
    {
        int split = text.Length - 1;
        while (split >= 0 && !(text[split] is '+' or '-' && (split == 0 || text[split - 1] is not ('e' or 'E'))))
            split--;
        ReadOnlySpan<char> real = text[..Math.Max(split, 0)].TrimEnd();
        ReadOnlySpan<char> imaginary = text[(split + 1)..].Trim();
        int sign = split >= 0 && text[split] == '-' ? -1 : 1;

        // A format such as "%g+%gi" leaves a plus before a negative part.
        if (real is [_, .., '+'])
            real = real[..^1];
        return TryParts(real.IsEmpty ? "0" : real, imaginary.IsEmpty ? "1" : imaginary, sign, out value);
    }

    private static bool TryParts(ReadOnlySpan<char> real, ReadOnlySpan<char> imaginary, int sign, out Complex value)
    {
        (double? first, double? second) = (ParseReal(real.Trim()), ParseReal(imaginary.Trim()));
        value = new Complex(first ?? 0, sign * second ?? 0);
        return first is not null && second is not null;
    }

    private static double? ParseReal(ReadOnlySpan<char> text)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
            return number;
        if (text.TrimStart("+-").Equals("inf", StringComparison.OrdinalIgnoreCase))
            return text[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
        return text is "NA" ? double.NaN : null;
    }

    /// <summary>Drops the separator between thousands, which is the first character after the leading digits.</summary>
    private static Span<char> Ungroup(Span<char> text)
    {
        char mark = text[1 + text[1..].IndexOfAnyExceptInRange('0', '9')];
        int length = 0;
        foreach (char letter in text)
        {
            if (letter != mark)
                text[length++] = letter;
        }

        return text[..length];
    }

    /// <summary>Groups of thousands that cannot be mistaken for decimals, as in <c>1,234.5</c> or <c>1 234</c>.</summary>
    [GeneratedRegex(@"^[-+]?[0-9]{1,3}((,[0-9]{3})+\.[0-9]+|(\.[0-9]{3})+,[0-9]+|(['\u00a0\u202f][0-9]{3})+([.,][0-9]+)?)$")]
    private static partial Regex Grouped();
}
