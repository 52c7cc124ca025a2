using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Coding;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>One user's transmit chain: coding, scrambling, modulation, layers, precoding and DM-RS (TS 38.211, 6.3.1).</summary>
internal sealed class GrantEncoder
{
    private readonly PuschGrant grant;
    private readonly SlotRegion region;
    private readonly Codeword codeword;
    private readonly byte[] planes, part;
    private readonly int[] places;
    private readonly Complex32[] points;
    private readonly Fft? precoder;
    private readonly Complex[] precoded = [];

    /// <param name="grant">The grant.</param>
    /// <param name="region">The rectangle of the grid.</param>
    /// <param name="owner">What a message calls the grant.</param>
    public GrantEncoder(PuschGrant grant, SlotRegion region, string owner)
    {
        (this.grant, this.region) = (grant, region);
        codeword = new Codeword(grant);
        if (Array.Find(codeword.ControlParts, each => each.Code is null) is { } cramped)
        {
            throw new GrantFault($"{cramped.Key}_bits", $"has room for only {cramped.Places.Length} coded bits, which is too " +
                $"few. Raise beta_{cramped.Key}, alpha or prbs.").Error(owner);
        }

        planes = new byte[codeword.Scrambling.Length];
        part = new byte[codeword.Control is null ? 0 : planes.Length];
        places = Dmrs.DataPlaces(grant, region);
        points = [.. grant.Scheme.Constellation.Points.ToArray().Select(point => (Complex32)point)];
        if (grant.TransformPrecoding)
        {
            precoded = new Complex[PuschGrant.SubcarriersPerPrb * grant.Prbs];
            precoder = new Fft(precoded.Length);
        }
    }

    /// <summary>The last slot's scrambled bits.</summary>
    public ReadOnlySpan<byte> CodedBits => planes;

    /// <summary>Writes the grant's elements of <c>[layer, symbol, subcarrier]</c>.</summary>
    /// <param name="transportBlock">What follows its size is ignored.</param>
    /// <param name="controlBits">Those of ACK, CSI part 1 and CSI part 2, one after another.</param>
    /// <param name="slot">The slot's number in its frame.</param>
    /// <param name="grid">The region, for each layer.</param>
    public void Transmit(ReadOnlySpan<byte> transportBlock, ReadOnlySpan<byte> controlBits, int slot, Span<Complex32> grid)
    {
        if (controlBits.IndexOfAnyExceptInRange<byte>(0, 1) is >= 0 and var wrong)
            throw new InvalidInputException($"A control bit is {controlBits[wrong]}. Give 0 or 1, one in each byte.");
        Encode(transportBlock[..codeword.Format.Bytes], controlBits);
        Bits.Xor(planes, codeword.Scrambling);
        for (int layer = 0; layer < grant.Layers; layer++)
        {
            Span<Complex32> elements = grid.Slice(layer * region.Elements, region.Elements);
            Modulate(layer, elements);
            for (int first = 0; precoder is not null && first < places.Length; first += precoded.Length)
                Precode(precoder, elements.Slice(places[first], precoded.Length));
            Dmrs.Write(grant, layer, slot, region, elements);
        }
    }

    private void Encode(ReadOnlySpan<byte> transportBlock, ReadOnlySpan<byte> controlBits)
    {
        TransportEncoder.Encode(codeword.Format, transportBlock, codeword.Control is null ? planes : part);
        codeword.Control?.ScatterData<byte>(part, planes);
        foreach (ControlPart control in codeword.ControlParts)
        {
            control.Code!.Encode(controlBits[control.Message], part.AsSpan(0, control.Places.Length));
            for (int index = 0; index < control.Places.Length; index++)
                planes[control.Places[index]] = part[index];
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Modulate(int layer, Span<Complex32> elements)
    {
        int layers = grant.Layers, symbols = layers * places.Length;
        for (int element = 0; element < places.Length; element++)
        {
            int label = 0;
            for (int at = element * layers + layer; at < planes.Length; at += symbols)
                label = 2 * label + planes[at];
            elements[places[element]] = points[label];
        }
    }

    // 6.3.1.4, after the factor j that 5.1.1 gives every other symbol of π/2-BPSK.
    private void Precode(Fft fft, Span<Complex32> row)
    {
        Complex odd = codeword.Format.BitsPerSymbol == 1 ? Complex.ImaginaryOne : Complex.One;
        for (int at = 0; at < row.Length; at++)
            precoded[at] = at % 2 == 0 ? row[at] : odd * row[at];
        fft.Forward(precoded);
        for (int at = 0; at < row.Length; at++)
            row[at] = (Complex32)precoded[at];
    }
}
