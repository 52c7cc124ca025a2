using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi.Ofdm;

/// <summary>
/// Makes the time samples of a burst. The transform is unitary, so noise has the same variance per sample and per subcarrier.
/// Safe to share between threads.
/// </summary>
public sealed class OfdmTransmitter
{
    private readonly OfdmFrame frame;
    private readonly int users;

    /// <summary>Makes a transmitter for users who share a frame.</summary>
    /// <exception cref="InvalidInputException">The frame or the number of users is not valid.</exception>
    public OfdmTransmitter(OfdmFrame frame, int users = 1)
    {
        Limits.CheckUsers(users);
        (this.frame, this.users) = (FrameRules.Checked(frame), users);
    }

    /// <summary>The number of samples in a burst with this many payload symbols.</summary>
    public long Length(int payloadSymbols) => users * frame.TrainingLength + (long)payloadSymbols * frame.SymbolLength;

    /// <summary>What each user sends, as <c>[user, time]</c>. A user is silent during the others' training.</summary>
    /// <param name="payload">
    /// <c>[data subcarrier, user, symbol]</c>, as the receiver's blocks are. The frame's header symbols come first.
    /// </param>
    /// <exception cref="InvalidInputException">The payload is no whole number of symbols, or too long.</exception>
    public Complex[] Transmit(ReadOnlySpan<Complex> payload)
    {
        (int symbols, int leftOver) = Math.DivRem(payload.Length, frame.DataBins.Length * users);
        if (leftOver != 0)
        {
            throw new InvalidInputException(
                $"{payload.Length} values are no whole number of symbols of {frame.DataBins.Length} subcarriers and {users} " +
                "user(s). Give [data subcarrier, user, symbol].");
        }

        if (users * Length(symbols) > Array.MaxLength)
            throw new InvalidInputException($"A burst of {symbols} symbols does not fit in one array. Send shorter bursts.");
        int length = (int)Length(symbols);
        var samples = new Complex[users * length];
        var fft = new Fft(frame.FftSize);
        for (int user = 0; user < users; user++)
        {
            Span<Complex> row = samples.AsSpan(user * length, length);
            for (int repeat = 0; repeat < frame.TrainingSymbols; repeat++)
            {
                int prefix = frame.TrainingPrefix is { } shared ? (repeat == 0 ? shared : 0) : frame.Prefix;
                Modulate(fft, [.. frame.Training], row, user * frame.TrainingSymbols + repeat, prefix);
            }

            for (int symbol = 0; symbol < symbols; symbol++)
            {
                var bins = new Complex[frame.FftSize];
                for (int subcarrier = 0; subcarrier < frame.DataBins.Length; subcarrier++)
                    bins[frame.DataBins[subcarrier]] = payload[(subcarrier * users + user) * symbols + symbol];
                for (int tone = 0; tone < frame.PilotTones.Length; tone++)
                    bins[frame.PilotTones[tone].Bin] = frame.ToneValue(tone, symbol);
                Modulate(fft, bins, row, users * frame.TrainingSymbols + symbol, frame.Prefix);
            }
        }

        return samples;
    }

    private void Modulate(Fft fft, Complex[] bins, Span<Complex> row, int slot, int prefix)
    {
        fft.Inverse(bins);
        int body = (int)frame.BodyStart(slot, users);
        bins.CopyTo(row[body..]);
        for (int time = body - 1; time >= body - prefix; time--)
            row[time] = row[time + frame.FftSize];
    }
}
