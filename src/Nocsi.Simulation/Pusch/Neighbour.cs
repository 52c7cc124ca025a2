using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Nr;

namespace Nocsi.Simulation;

/// <summary>
/// A user of another cell, who sends one layer of 16-QAM on the same resources and DM-RS port, with another scrambling. Where
/// grants overlap, it follows the largest.
/// </summary>
internal sealed class Neighbour
{
    // The first 16-QAM entry of MCS table 1.
    private const int Mcs = 10;

    private readonly PuschConfiguration theirs;
    private readonly GrantEncoder[] encoders;
    private readonly GridShape shape;
    private readonly double noiseVariance, power;
    private readonly byte[] bytes;
    private readonly Complex32[] sent;
    private readonly int[] elements;
    private readonly Complex[] gain, conjugate;

    public Neighbour(SlotModel model)
    {
        PuschConfiguration ours = model.Grants;
        PuschGrant[] grants =
        [
            .. from overlapping in PuschConfiguration.Overlapping(ours.Grants)
               select Imitate(overlapping.Select(index => ours.Grants[index]).MaxBy(grant => grant.DataElements)!),
        ];
        theirs = new PuschConfiguration(ours.SubcarrierSpacing, ours.Slot, grants, ours.SlotStep)
        {
            GridFirstPrb = ours.GridFirstPrb,
        };
        encoders = Array.ConvertAll(grants, grant => new GrantEncoder(grant, model.Region, "The neighbour"));
        shape = model.Shape;
        noiseVariance = model.NoiseVariance;
        power = noiseVariance * Math.Pow(10, model.InterfererDb.GetValueOrDefault() / 10);
        bytes = new byte[grants.Length * theirs.TransportBlockBytes];
        sent = new Complex32[shape.Elements];
        (gain, conjugate) = (new Complex[shape.Antennas], new Complex[shape.Antennas]);
        elements =
        [
            .. from grant in grants
               from symbol in Enumerable.Range(grant.FirstSymbol, grant.Symbols)
               from subcarrier in Enumerable.Range(grant.FirstSubcarrier, grant.EndSubcarrier - grant.FirstSubcarrier)
               select symbol * shape.Subcarriers + subcarrier - PuschGrant.SubcarriersPerPrb * ours.GridFirstPrb,
        ];
    }

    /// <summary>Draws what it sends in a slot, as <c>[symbol, subcarrier]</c> at its level.</summary>
    public ReadOnlySpan<Complex32> Draw(BlockRandom random, long block)
    {
        random.FillBytes(bytes);
        Array.Clear(sent);
        for (int grant = 0; grant < encoders.Length; grant++)
            encoders[grant].Transmit(bytes.AsSpan(grant * theirs.TransportBlockBytes), [], theirs.SlotOf(block), sent);
        double amplitude = Math.Sqrt(power);
        foreach (ref Complex32 element in sent.AsSpan())
            element = (Complex32)(amplitude * (Complex)element);
        return sent;
    }

    /// <summary>Fills <c>[antenna, antenna]</c> with the covariance of noise and neighbour, averaged over the grants.</summary>
    /// <param name="channel">The neighbour's, as <c>[antenna, symbol, subcarrier]</c>.</param>
    /// <param name="covariance">Gets the result.</param>
    [MethodImpl(Jit.Hot)]
    public void FindCovariance(ReadOnlySpan<Complex32> channel, Span<Complex> covariance)
    {
        int antennas = shape.Antennas;
        covariance.Clear();
        foreach (int element in elements)
        {
            for (int antenna = 0; antenna < antennas; antenna++)
                conjugate[antenna] = Complex.Conjugate(gain[antenna] = channel[antenna * shape.Elements + element]);
            ComplexRows.AddOuter(covariance, power / elements.Length, gain, conjugate);
        }

        for (int antenna = 0; antenna < antennas; antenna++)
            covariance[antenna * (antennas + 1)] += noiseVariance;
    }

    // Flipping the lowest bit gives another identity that is still in range.
    private static PuschGrant Imitate(PuschGrant grant) => grant with
    {
        DataScramblingId = grant.DataScramblingId ^ 1,
        DmrsScramblingId = grant.DmrsScramblingId ^ 1,
        DmrsPorts = [grant.DmrsPorts[0]],
        McsTable = 1,
        Mcs = Mcs,
        Modulation = null,
        CodeRate = null,
        GivenSizeBits = null,
        LbrmBits = null,
        AckBits = 0,
        Csi1Bits = 0,
        Csi2Bits = 0,
    };
}
