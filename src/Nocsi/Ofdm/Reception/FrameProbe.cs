namespace Nocsi.Ofdm;

/// <summary>Tries the built-in frames on a recording.</summary>
internal static class FrameProbe
{
    public static OfdmGuess? Identify(Func<Recording> open)
    {
        for (int users = 1; users <= Limits.Users; users++)
        {
            int? found = new PreambleFinder(OfdmFrame.Renew, open(), users).Next()?.Users;
            if (!(found > users))
                return found is { } count ? new OfdmGuess("renew", count, null) : null;
        }

        return null;
    }
}
