namespace Nocsi.IO;

/// <summary>The frames that <c>--frame</c> knows by name.</summary>
internal static class BuiltInFrames
{
    /// <summary>The uplink bursts of the RENEW testbed, whose training is the long training symbol of IEEE 802.11a.</summary>
    public const string Renew = """
        version = 1
        fft_size = 64
        prefix = 16
        data_bins = ["1:6", "8:20", "22:26", "38:42", "44:56", "58:63"]
        max_frequency_offset = 1

        [training]
        symbols = 2
        prefix = 32
        bins = ["-26:-1", "1:26"]
        values = [
            1, 1, -1, -1, 1, 1, -1, 1, -1, 1, 1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1, 1, 1, 1,
            1, -1, -1, 1, 1, -1, 1, -1, 1, -1, -1, -1, -1, -1, 1, 1, -1, -1, 1, -1, 1, -1, 1, 1, 1, 1,
        ]

        [pilot_tones]
        bins = [7, 21, 43, 57]
        values = [1, 1, -1, 1]
        """;
}
