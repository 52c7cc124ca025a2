using System.Buffers;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>
/// A tapped delay line with a Jakes spectrum. Each tap is a sum of tones with complex normal weights, at the Doppler shifts of
/// Gauss-Chebyshev quadrature. So it is exactly Gaussian, and a few tones give it the correlation <c>J0(2 pi f t)</c>.
/// </summary>
internal sealed class TdlChannel(DelayProfile profile, double dopplerHz) : ChannelModel
{
    // Past this, the channel could not be taken as constant within a symbol.
    private const double MostDopplerHz = 5000;

    // Threads may race to fill this, since they all make the same tables.
    private Tables? latest;

    public DelayProfile Profile => profile;

    public double DopplerHz { get; } = dopplerHz is >= 0 and <= MostDopplerHz
        ? dopplerHz + 0.0
        : throw new InvalidInputException($"The Doppler shift is {dopplerHz} Hz. Give from 0 to {MostDopplerHz}.");

    public override string Description => FormattableString.Invariant($"{profile.Name} doppler={DopplerHz}");

    [MethodImpl(Jit.Hot)]
    public override void Draw(BlockRandom random, ChannelGrid gains)
    {
        GridShape shape = gains.Shape;
        Tables tables = latest is { } known && known.Shape == shape ? known : latest = new Tables(shape, profile, DopplerHz);
        (int taps, int width) = (profile.Delays.Length, shape.Subcarriers);
        Complex32[] scratch = ArrayPool<Complex32>.Shared.Rent(taps * tables.Tones + 2 * width);
        Span<Complex32> weights = scratch.AsSpan(2 * width, taps * tables.Tones);
        Span<Complex32> response = scratch.AsSpan(0, width), turned = scratch.AsSpan(width, width);
        for (int antenna = 0; antenna < shape.Antennas; antenna++)
        {
            random.FillNormal(weights, 1);
            for (int tone = 0; tone < tables.Tones; tone++)
            {
                response.Clear();
                for (int tap = 0; tap < taps; tap++)
                    Mixing.AddOuter(response, weights.Slice(tone * taps + tap, 1), tables.OfTap[tap], tables.OfTapTurned[tap]);
                Mixing.Turn(response, turned);
                Mixing.AddOuter(gains.Values[(antenna * shape.Elements)..], tables.OfTone[tone], response, turned);
            }
        }

        ArrayPool<Complex32>.Shared.Return(scratch);
    }

    internal override double? JakesDoppler(GridShape shape) => DopplerHz * shape.SymbolDuration;

    /// <summary>Each tap's course over the subcarriers, and each tone's over the symbols.</summary>
    private sealed class Tables
    {
        public Tables(GridShape shape, DelayProfile profile, double dopplerHz)
        {
            // With n tones, the correlation at the phase x is off by about 2 J_2n(x). This count keeps that below 1e-6.
            double step = 2 * dopplerHz * shape.SymbolDuration, phase = Math.PI * step * (shape.Symbols - 1);
            (Shape, Tones) = (shape, 1 + (int)Math.Ceiling(phase / 2 + 3 * Math.Cbrt(phase)));
            OfTone =
            [
                .. from tone in Enumerable.Range(0, Tones)
                   select Wave(shape.Symbols, step * double.CosPi((tone + 0.5) / Tones), 1.0 / Tones),
            ];
            OfTap =
            [
                .. from tap in profile.Delays.Zip(profile.Powers)
                   select Wave(shape.Subcarriers, -2 * tap.First * shape.Spacing, tap.Second),
            ];
            OfTapTurned = Array.ConvertAll(OfTap, wave => new Complex32[wave.Length]);
            for (int tap = 0; tap < OfTap.Length; tap++)
                Mixing.Turn(OfTap[tap], OfTapTurned[tap]);
        }

        public GridShape Shape { get; }

        public int Tones { get; }

        public Complex32[][] OfTone { get; }

        public Complex32[][] OfTap { get; }

        public Complex32[][] OfTapTurned { get; }

        private static Complex32[] Wave(int length, double halfTurns, double power) =>
            [.. Enumerable.Range(0, length).Select(at => (Complex32)(Math.Sqrt(power) * LinearArray.Turn(at * halfTurns)))];
    }
}
