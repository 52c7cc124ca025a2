using System.Numerics;

namespace Nocsi.Ofdm;

/// <summary>
/// What makes a frame usable. A fault is named by its key in a frame file, so that a file's reader can give the line.
/// </summary>
internal static class FrameRules
{
    private const int MaxFftSize = 1 << 15;
    private const int MaxTrainingSymbols = 32;
    private const int MaxHeaderSymbols = 32;
    private const int MaxFrequencyOffset = 8;

    public static OfdmFrame Checked(OfdmFrame frame)
    {
        ArgumentNullException.ThrowIfNull(frame);
        return Fault(frame) is var (key, problem) ? throw new InvalidInputException($"The frame's '{key}' {problem}") : frame;
    }

    public static (string Key, string Problem)? SizeFault(int fftSize) => Range("fft_size", fftSize, 8, MaxFftSize);

    public static (string Key, string Problem)? Fault(OfdmFrame frame) =>
        SizeFault(frame.FftSize)
        ?? Range("prefix", frame.Prefix, 0, frame.FftSize)
        ?? Range("training.symbols", frame.TrainingSymbols, 1, MaxTrainingSymbols)
        ?? Range("training.prefix", frame.TrainingPrefix ?? frame.Prefix, frame.Prefix, 4 * frame.FftSize)
        ?? Range("header_symbols", frame.HeaderSymbols, 0, MaxHeaderSymbols)
        ?? ListFault(frame)
        ?? ValueFault(frame);

    private static (string, string)? Range(string key, int value, int least, int most) =>
        value >= least && value <= most ? null : (key, $"is {value}. Give from {least} to {most}.");

    private static (string, string)? ListFault(OfdmFrame frame)
    {
        bool Rise(IEnumerable<int> bins) =>
            bins.Prepend(-1).Zip(bins.Append(frame.FftSize)).All(pair => pair.First < pair.Second);

        if (frame.Training.IsDefault || frame.Training.Length != frame.FftSize || !frame.Training.All(Complex.IsFinite))
            return ("training.values", $"must be {frame.FftSize} finite values, one for each bin.");
        if (frame.DataBins.IsDefaultOrEmpty || !Rise(frame.DataBins))
            return ("data_bins", $"must be bins from 0 to {frame.FftSize - 1}, in rising order.");
        if (frame.PilotTones.IsDefault || !Rise(frame.PilotTones.Select(tone => tone.Bin).Order()))
            return ("pilot_tones.bins", $"must be different bins from 0 to {frame.FftSize - 1}.");
        if (frame.PilotPolarity.IsDefaultOrEmpty || frame.PilotPolarity.Any(sign => Math.Abs(sign) != 1))
            return ("pilot_tones.polarity", "must be a list of 1 and -1.");
        return null;
    }

    private static (string, string)? ValueFault(OfdmFrame frame)
    {
        if (frame.MaxFrequencyOffset is not (>= 0 and <= MaxFrequencyOffset))
            return ("max_frequency_offset", $"counts subcarrier spacings. Give from 0 to {MaxFrequencyOffset}.");
        foreach ((int bin, Complex value) in frame.PilotTones)
        {
            if (frame.DataBins.Contains(bin))
                return ("pilot_tones.bins", $"has bin {bin}, which is in data_bins too. Take it out of one of them.");
            if (value == Complex.Zero || !Complex.IsFinite(value))
                return ("pilot_tones.values", $"is zero in bin {bin}, or not finite. Give a value, or take the bin out.");
        }

        return frame.UsedBins.FirstOrDefault(bin => frame.Training[bin] == Complex.Zero, -1) is >= 0 and var untrained
            ? ("training.values", $"leaves bin {untrained} empty. Give every data and pilot bin a training value.")
            : null;
    }
}
