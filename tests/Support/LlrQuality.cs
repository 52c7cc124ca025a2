namespace Nocsi.Tests.Support;

/// <summary>How good LLRs are, judged by the bits that were sent.</summary>
/// <param name="Information">The mutual information per bit that a decoder gets from them.</param>
/// <param name="HardInformation">The same for the detector's hard decisions.</param>
/// <param name="PredictedErrorRate">The bit error rate that they promise.</param>
/// <param name="ErrorRate">The bit error rate of the hard decisions.</param>
internal sealed record LlrQuality(double Information, double HardInformation, double PredictedErrorRate, double ErrorRate)
{
    /// <summary>Takes the index sent in each slot, and -1 at pilots.</summary>
    public static LlrQuality Of(DetectionResult result, IEnumerable<int> sent) =>
        Of(result, sent, [.. result.Llr.ToArray().Select(llr => (double)llr)]);

    public static LlrQuality Of(DetectionResult result, IEnumerable<int> sent, double[] llrs)
    {
        int width = result.BitsPerSymbol;
        int[] bits = [.. sent.Where(index => index >= 0)
            .SelectMany(index => Enumerable.Range(1, width).Select(k => index >> (width - k) & 1))];
        double errors = bits.Zip(result.Bits.ToArray()).Average(pair => pair.First == pair.Second ? 0.0 : 1);
        return new LlrQuality(
            1 - bits.Zip(llrs).Average(pair => Math.Log2(1 + Math.Exp((1 - 2 * pair.First) * pair.Second))),
            1 + errors * Math.Log2(errors) + (1 - errors) * Math.Log2(1 - errors),
            llrs.Average(llr => 1 / (1 + Math.Exp(Math.Abs(llr)))),
            errors);
    }
}
