namespace Nocsi.Simulation;

/// <summary>The taps of a channel: their delays in seconds, and their powers, which sum to 1.</summary>
internal sealed record DelayProfile(string Name, double[] Delays, double[] Powers)
{
    public static DelayProfile Flat { get; } = new("rayleigh", [0], [1]);

    /// <summary>The profiles of 3GPP TS 38.104, annex G.</summary>
    public static DelayProfile[] Standard { get; } =
    [
        Of(
            "tdla30", [0, 10, 15, 20, 25, 50, 65, 75, 105, 135, 150, 290],
            [-15.5, 0, -5.1, -5.1, -9.6, -8.2, -13.1, -11.5, -11, -16.2, -16.6, -26.2]),
        Of(
            "tdlb100", [0, 10, 20, 30, 35, 45, 55, 120, 170, 245, 330, 480],
            [0, -2.2, -0.6, -0.6, -0.3, -1.2, -5.9, -2.2, -0.8, -6.3, -7.5, -7.1]),
        Of(
            "tdlc300", [0, 65, 70, 190, 195, 200, 240, 325, 520, 1045, 1510, 2595],
            [-6.9, 0, -7.7, -2.5, -2.4, -9.9, -8, -6.6, -7.1, -13, -14.2, -16]),
    ];

    public static DelayProfile Parse(string name) =>
        OptionText.Choose("The delay profile", name, [.. Standard, Flat], profile => profile.Name);

    private static DelayProfile Of(string name, int[] nanoseconds, double[] decibels)
    {
        double[] powers = Array.ConvertAll(decibels, level => Math.Pow(10, level / 10));
        double total = powers.Sum();
        return new(name, Array.ConvertAll(nanoseconds, delay => delay * 1e-9), Array.ConvertAll(powers, power => power / total));
    }
}
