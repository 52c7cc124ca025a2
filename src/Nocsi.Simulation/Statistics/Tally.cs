using System.Text.Json.Serialization;

namespace Nocsi.Simulation;

/// <summary>All that is counted for one detector at one point. A measure that the detector does not give has no blocks.</summary>
/// <param name="SymbolErrors">Over the data slots of all users.</param>
/// <param name="BitErrors">Likewise. In a 5G slot both are counted before the decoder.</param>
/// <param name="BlockErrors">The blocks with any wrong symbol, or the transport blocks lost.</param>
/// <param name="Unproven">The blocks without a proof.</param>
/// <param name="Nodes">The nodes visited.</param>
/// <param name="ChannelError">The estimate's squared error per antenna, over <see cref="ChannelErrorScale"/>.</param>
/// <param name="BeamformingGain">The share of the ideal downlink power that the estimate steers to a user.</param>
/// <param name="Information">The mutual information per bit that the LLRs give.</param>
/// <param name="TransportErrors">The transport blocks lost in each 5G slot, which the interval of their rate needs.</param>
internal readonly record struct Tally(
    Moments SymbolErrors, Moments BitErrors, long BlockErrors, long Unproven,
    Moments Nodes, Moments ChannelError, Moments BeamformingGain, Moments Information,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] Moments TransportErrors = default)
{
    [JsonIgnore]
    public long Blocks => SymbolErrors.Blocks;

    public static Tally operator +(in Tally left, in Tally right) => new(
        left.SymbolErrors + right.SymbolErrors, left.BitErrors + right.BitErrors, left.BlockErrors + right.BlockErrors,
        left.Unproven + right.Unproven, left.Nodes + right.Nodes, left.ChannelError + right.ChannelError,
        left.BeamformingGain + right.BeamformingGain, left.Information + right.Information,
        left.TransportErrors + right.TransportErrors);

    /// <summary>The error grows with the noise. Dividing by this keeps its square within the range of fixed point.</summary>
    public static double ChannelErrorScale(double snrDb) => Math.Pow(10, Math.Max(Math.Floor(-snrDb / 10), 0));
}
