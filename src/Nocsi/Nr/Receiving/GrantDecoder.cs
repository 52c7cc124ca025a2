using System.Runtime.CompilerServices;
using Nocsi.Coding;
using Nocsi.Grids;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>One grant's part in receiving: its layers as users of a grid, and its decoder.</summary>
internal sealed class GrantDecoder
{
    private readonly PuschGrant grant;
    private readonly SlotRegion region;
    private readonly int firstUser;

    // The layers' LLRs in the order of the codeword. One layer is in that order already.
    private readonly float[] merged;

    /// <param name="grant">The grant.</param>
    /// <param name="region">The rectangle around it and the grants that it overlaps.</param>
    /// <param name="firstUser">The number of its first layer among all their layers.</param>
    public GrantDecoder(PuschGrant grant, SlotRegion region, int firstUser)
    {
        (this.grant, this.region, this.firstUser) = (grant, region, firstUser);
        TransportFormat format = grant.Format();
        byte[] scrambling = GoldSequence.Scrambling(grant.Rnti, grant.DataScramblingId, format);
        Transport = new TransportDecoder(format, scrambling, LdpcDecoder.Create(format.Code, VectorWidths.Widest));
        merged = new float[grant.Layers > 1 ? format.CodedBits : 0];

        var data = new bool[region.Elements];
        foreach (int place in Dmrs.DataPlaces(grant, region))
            data[place] = true;
        Layers = [.. grant.DmrsPorts.Select(_ => new GridUser(grant.Constellation, new Complex32[region.Elements], data))];
    }

    public GridUser[] Layers { get; }

    public TransportDecoder Transport { get; }

    public void WritePilots(int slot)
    {
        for (int layer = 0; layer < Layers.Length; layer++)
            Dmrs.Write(grant, layer, slot, region, Layers[layer].Pilots);
    }

    public ReadOnlySpan<float> Llr(GridReceiver receiver, int layer) => receiver.Llr(firstUser + layer);

    [MethodImpl(Jit.Hot)]
    public void Decode(GridReceiver receiver)
    {
        int layers = Layers.Length;
        for (int layer = 0; layer < layers && layers > 1; layer++)
        {
            ReadOnlySpan<float> llr = Llr(receiver, layer);
            for (int at = 0; at < llr.Length; at++)
                merged[at * layers + layer] = llr[at];
        }

        Transport.Decode(layers > 1 ? merged : Llr(receiver, 0));
    }

    [MethodImpl(Jit.Hot)]
    public void FeedBack(GridReceiver receiver)
    {
        ReadOnlySpan<float> extrinsic = Transport.Feedback();
        int layers = Layers.Length;
        for (int layer = 0; layer < layers; layer++)
        {
            Span<float> priors = receiver.Priors(firstUser + layer);
            for (int at = 0; at < priors.Length; at++)
                priors[at] = extrinsic[at * layers + layer];
        }
    }

    /// <summary>The layers' reports as one: their mean, with the SNRs averaged as powers.</summary>
    public GridReport Report(GridReceiver receiver)
    {
        bool found = Transport.CrcOk;
        double snr = 0, combined = 0, delay = 0, offset = 0, share = 1.0 / Layers.Length;
        for (int layer = 0; layer < Layers.Length; layer++)
        {
            GridReport report = receiver.Report(firstUser + layer);
            found |= report.Found;
            snr += share * double.Exp10(report.SnrDb / 10);
            combined += share * double.Exp10(report.CombinedSnrDb / 10);
            delay += share * report.Delay;
            offset += share * report.FrequencyOffset;
        }

        return new GridReport(found, 10 * Math.Log10(snr), 10 * Math.Log10(combined), delay, offset);
    }
}
