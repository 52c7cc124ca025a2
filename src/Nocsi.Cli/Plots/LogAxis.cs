using System.Globalization;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace Nocsi.Cli;

/// <summary>Labels an axis along which the logarithms of the values are drawn.</summary>
internal static class LogAxis
{
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹";
    private const int MostLabels = 10;

    /// <summary>
    /// Spans the axis from <paramref name="least"/> to <paramref name="most"/>, which are values and not logarithms.
    /// </summary>
    public static void Set(IAxis axis, double least, double most)
    {
        (axis.Min, axis.Max) = (Math.Log10(least), Math.Log10(most));
        double decades = axis.Max - axis.Min;
        var ticks = new NumericManual();
        for (int power = (int)Math.Floor(axis.Min); power <= axis.Max; power++)
        {
            for (int digit = 1; digit < 10; digit++)
            {
                double position = power + Math.Log10(digit);

                // A short axis has too few powers of ten to be read by.
                if (decades < 1 || (decades < 2.5 && digit is 1 or 2 or 5))
                    ticks.AddMajor(position, (digit * Math.Pow(10, power)).ToString("G6", CultureInfo.InvariantCulture));
                else if (digit == 1 && power % (int)Math.Ceiling(decades / MostLabels) == 0)
                    ticks.AddMajor(position, PowerOfTen(power));
                else if (decades <= MostLabels)
                    ticks.AddMinor(position);
            }
        }

        axis.TickGenerator = ticks;
    }

    private static string PowerOfTen(int power) =>
        "10" + string.Concat(
            power.ToString(CultureInfo.InvariantCulture).Select(digit => digit == '-' ? '⁻' : Superscripts[digit - '0']));
}
