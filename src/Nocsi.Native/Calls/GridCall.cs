using System.Numerics;
using Nocsi.Grids;
using Nocsi.Results;

namespace Nocsi.Native;

/// <summary><c>nocsi_detect_grid</c>.</summary>
internal static class GridCall
{
    public static void Detect(Call call)
    {
        (Inputs inputs, Outputs outputs) = (call.Inputs, call.Outputs);
        InputArray<Complex32> grid = inputs.Required<Complex32>("grid", "block", "antenna", "symbol", "subcarrier");
        (int antennas, int symbols, int subcarriers) = (grid.Shape[1], grid.Shape[2], grid.Shape[3]);
        InputArray<Complex> values = inputs.Required<Complex>("pilots", "block", "user", "symbol", "subcarrier");
        InputArray<bool>? empty = inputs.Array<bool>("empty", "user", "symbol", "subcarrier");
        if (values.Shape[2] != symbols || values.Shape[3] != subcarriers || (empty?.Shape[2] ?? subcarriers) != subcarriers)
            throw new InvalidInputException($"The grid is {symbols} x {subcarriers}. Give pilots and empty in that shape.");

        var pilots = new GridPilots(values.Values.Span, symbols, subcarriers, values.Shape[1], (empty?.Values ?? default).Span);
        Constellation[] constellations = inputs.HasArray("constellation")
            ? [inputs.Constellation()]
            : [.. inputs.Texts("modulation").Select(Constellation.Parse)];
        GridMethod method = call.GridDetector().OnGrids();
        var options = new GridOptions { Method = method, Threads = call.Threads(), Known = ReadKnowledge(inputs) };
        ReadOnlyMemory<float> priors = inputs.Array<float>("priors", "block", "user", "data element", "bit")?.Values ?? default;
        inputs.RefuseRest();

        GridResult result = new GridDetector(constellations, pilots, options)
            .Detect(grid.Values.Span, antennas, priors.Span, reuse: null, call.Cancellation);
        result.WriteTo(outputs);
        outputs.AddWarnings(result.Warnings);
    }

    private static GridKnowledge ReadKnowledge(Inputs inputs)
    {
        double[]? PerUser(string name) => inputs.Array<double>(name, "user")?.Values.ToArray();
        ReadOnlyMemory<Complex> Covariance(string name) => inputs.Array<Complex>(name, "antenna", "antenna")?.Values ?? default;

        InputArray<double>? taps = inputs.Array<double>("delay_profile", "tap", "delay and power");
        if (taps is { Shape: [_, not 2] })
            throw new InvalidInputException("delay_profile does not have two columns. Give a delay and a power for each tap.");
        return new GridKnowledge
        {
            DelayProfile = taps?.Values.ToArray().Chunk(2).Select(tap => new ChannelTap(tap[0], tap[1])).ToArray(),
            Doppler = inputs.Number("doppler"),
            Delays = PerUser("delay"),
            FrequencyOffsets = PerUser("frequency_offset"),
            Powers = PerUser("power"),
            AntennaCovariance = Covariance("antenna_covariance"),
            NoiseVariance = inputs.Number("noise_variance"),
            NoiseCovariance = Covariance("noise_covariance"),
        };
    }
}
