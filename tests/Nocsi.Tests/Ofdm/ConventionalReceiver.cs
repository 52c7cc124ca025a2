using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using Nocsi.Ofdm;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace Nocsi.Tests.Ofdm;

/// <summary>
/// The receiver to beat: the channel from the training, zero forcing, and each symbol's phase from the pilot tones.
/// It is told the true start, length and frequency offset.
/// </summary>
internal sealed record ConventionalReceiver(OfdmFrame Frame, Constellation Constellation, int Users, int PayloadSymbols)
{
    /// <summary>The indices <c>[subcarrier, user, symbol]</c>, and the EVM.</summary>
    public (int[] Indices, double Evm) Receive(Complex[][] recording, int start, double frequencyOffset = 0)
    {
        Complex[][] Spectra(int body) =>
            [.. recording.Select(row => Spectrum(row, start + body - Frame.Prefix / 4, frequencyOffset))];

        Complex[][][][] training = Table(Users, user =>
            Table(Frame.TrainingSymbols, repeat => Spectra(user * Frame.TrainingLength + Frame.TrainingBody(repeat))));
        Complex[][][] payload =
            Table(PayloadSymbols, symbol => Spectra(Users * Frame.TrainingLength + symbol * Frame.SymbolLength + Frame.Prefix));
        Matrix Equalised(int bin)
        {
            Matrix channel = Matrix.Build.Dense(recording.Length, Users, (antenna, user) =>
                Sum(training[user].Select(symbol => symbol[antenna][bin])) / Frame.TrainingSymbols / Frame.Training[bin]);
            Matrix received =
                Matrix.Build.Dense(recording.Length, PayloadSymbols, (antenna, symbol) => payload[symbol][antenna][bin]);
            return channel.ConjugateTransposeThisAndMultiply(channel).Solve(channel.ConjugateTransposeThisAndMultiply(received));
        }

        Matrix turns = Frame.PilotTones.Select(tone => Equalised(tone.Bin) * Complex.Conjugate(tone.Value))
            .Aggregate((sum, next) => sum + next)
            .Map(match => Complex.Conjugate(match) / match.Magnitude);
        Complex[] symbols = [.. Frame.DataBins.SelectMany(bin => Equalised(bin).PointwiseMultiply(turns).ToRowMajorArray())];
        int[] indices = [.. symbols.Select(Constellation.Nearest)];
        Complex[] decided = [.. indices.Select(index => Constellation.Points[index])];
        return (indices, Math.Sqrt(Energy(symbols.Zip(decided, Complex.Subtract)) / Energy(decided)));
    }

    private static T[] Table<T>(int length, Func<int, T> entry) => [.. Enumerable.Range(0, length).Select(entry)];

    private static Complex Sum(IEnumerable<Complex> values) => values.Aggregate(Complex.Add);

    private static double Energy(IEnumerable<Complex> values) => values.Sum(value => value.Magnitude * value.Magnitude);

    private Complex[] Spectrum(Complex[] row, int first, double offset)
    {
        Complex[] bins = Table(Frame.FftSize, time =>
            row[first + time] * Complex.FromPolarCoordinates(1, -2 * Math.PI * offset * (first + time) / Frame.FftSize));
        Fourier.Forward(bins, FourierOptions.Default);
        return bins;
    }
}
