using Nocsi.Grids;

namespace Nocsi.Tests.Grids;

/// <summary>
/// One slot of a <see cref="FadingLink"/>. The indices sent are <c>[user, symbol, subcarrier]</c>, and -1 without data.
/// </summary>
internal sealed record FadingSlot(GridLayout Layout, Complex32[] Received, Complex32[] Channel, int[] Sent)
{
    public GridSamples Samples => new(Received, Layout.Elements, Layout.Subcarriers);

    /// <summary><c>[bit, data element]</c>, like a receiver's LLRs.</summary>
    public int[] Bits(int user)
    {
        int width = Layout.Users[user].Constellation.BitsPerSymbol;
        int[] indices = [.. Sent.Skip(user * Layout.Elements).Take(Layout.Elements).Where(index => index >= 0)];
        return [.. Enumerable.Range(1, width).SelectMany(bit => indices.Select(index => index >> (width - bit) & 1))];
    }

    /// <summary>Runs all stages that need no decoder, and returns <see cref="Information"/>.</summary>
    public double Receive(GridReceiver receiver, GridKnowledge? told = null)
    {
        receiver.Start(Samples, told, Channel);
        receiver.Refine(Samples);
        return Information(receiver);
    }

    /// <summary>The mutual information per bit that a decoder gets from the receiver's LLRs, as a mean over the users.</summary>
    public double Information(GridReceiver receiver) => 1 - Enumerable.Range(0, Layout.Users.Length)
        .Average(user => Bits(user).Zip(receiver.Llr(user).ToArray(), Surprise).Average());

    private static double Surprise(int bit, float llr) =>
        Math.Max((1 - 2 * bit) * llr, 0) / Math.Log(2) + Math.Log2(1 + Math.Exp(-Math.Abs(llr)));
}
