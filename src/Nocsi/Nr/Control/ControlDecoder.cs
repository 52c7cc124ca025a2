using Nocsi.Coding;

namespace Nocsi.Nr;

/// <summary>Decodes the control information of one codeword after another, and judges whether each kind can be trusted.</summary>
internal sealed class ControlDecoder
{
    /// <summary>The most that all other messages together may weigh against the one that is trusted.</summary>
    private const double MaxDoubt = 1e-3;

    /// <summary>How often bits that were never sent may be trusted. TS 38.104, 8.3.1.2, allows a false ACK as often.</summary>
    private const double FalseAlarmRate = 0.01;

    // No one sample, which may be damaged, outweighs many.
    private const float MaxLlr = 12;

    private readonly PolarListDecoder polar = new();
    private readonly bool[] trusted = new bool[3];
    private Codeword codeword = null!;
    private byte[] messages = [], coded = [];
    private float[] received = [];

    public bool AllTrusted
    {
        get
        {
            foreach (ControlPart part in codeword.ControlParts)
            {
                if (!IsTrusted(part) && part.Code is not null)
                    return false;
            }

            return true;
        }
    }

    public void Begin(Codeword next)
    {
        codeword = next;
        Array.Clear(trusted);
        foreach (ControlPart part in next.ControlParts)
        {
            Scratch.Reserve(ref messages, part.Message.End.Value);
            Scratch.Reserve(ref coded, part.Places.Length);
            Scratch.Reserve(ref received, part.Places.Length);
            if (part.Code is SegmentedPolarCode)
                polar.Reserve();
        }
    }

    public bool IsTrusted(ControlPart part) => trusted[(int)part.Kind];

    public ReadOnlySpan<byte> Message(ControlPart part) => messages.AsSpan(part.Message);

    /// <summary>Decodes the kinds that are not trusted yet.</summary>
    /// <param name="llr">The codeword's planes. Afterwards the bits that ACK punctures are unknown.</param>
    /// <param name="grantIsProven">Whether these symbols are known to hold the transport block.</param>
    public void Decode(Span<float> llr, bool grantIsProven)
    {
        ControlPart[] parts = codeword.ControlParts;
        for (int index = parts.Length - 1; index >= 0; index--)
        {
            ControlPart part = parts[index];
            if (!IsTrusted(part) && part.Code is not null)
                trusted[(int)part.Kind] = Decode(part, part.Code, llr, grantIsProven);
            Puncture(part, llr);
        }
    }

    /// <summary>Makes the bits unknown that a part has overwritten.</summary>
    public static void Puncture(ControlPart part, Span<float> llr)
    {
        foreach (int place in part.Punctures ? part.Places : [])
            llr[place] = 0;
    }

    /// <summary>Writes the control information's places in the planes: certainty where it is trusted, and otherwise 0.</summary>
    public void FeedBack(Span<float> priors)
    {
        foreach (ControlPart part in codeword.ControlParts)
        {
            float certainty = IsTrusted(part) ? TransportDecoder.Certain : 0;
            if (IsTrusted(part))
                part.Code!.Encode(Message(part), coded.AsSpan(0, part.Places.Length));
            for (int index = 0; index < part.Places.Length; index++)
                priors[part.Places[index]] = (2 * (coded[index] ^ codeword.Scrambling[part.Places[index]]) - 1) * certainty;
        }
    }

    private bool Decode(ControlPart part, ControlCode code, ReadOnlySpan<float> planes, bool grantIsProven)
    {
        Span<float> llr = received.AsSpan(0, part.Places.Length);
        Span<byte> message = messages.AsSpan(part.Message);
        for (int index = 0; index < llr.Length; index++)
        {
            int place = part.Places[index];
            llr[index] = (1 - 2 * codeword.Scrambling[place]) * Math.Clamp(planes[place], -MaxLlr, MaxLlr);
        }

        if (!(code.Decode(llr, message, polar) <= MaxDoubt))
            return false;

        // The transport block was matched around these elements, so its CRC shows that they were sent. But a list, unlike the
        // short codes' search, may have missed the right message.
        if (grantIsProven && !part.Punctures && code is ShortCode)
            return true;

        // A user who missed the downlink grant sends data in place of ACK. A few elements cannot rule that out at the usual rate.
        double needed = -Math.Log(FalseAlarmRate);
        if (grantIsProven && part.Punctures)
            needed = Math.Min(needed, (llr.Length - message.Length) * Math.Log(2) / 2 - MaxDoubt);
        code.Encode(message, coded.AsSpan(0, llr.Length));
        return Evidence(code, llr, grantIsProven) - message.Length * Math.Log(2) >= needed;
    }

    /// <summary>
    /// The log-likelihood ratio of the coded bits over random ones. Where the LLRs' signs are random, the ratio averages 1,
    /// whatever their sizes. So by Markov's inequality, one of <c>2^A</c> messages reaches <c>2^A / p</c> with a chance below p.
    /// </summary>
    private double Evidence(ControlCode code, ReadOnlySpan<float> llr, bool countsPlaceholders)
    {
        double sum = 0;
        float copy = 0;
        for (int index = llr.Length - 1; index >= 0; index--)
        {
            // Placeholders look the same under any scrambling, so they cannot show that the grant is right.
            Placeholder placeholder = countsPlaceholders ? Placeholder.None : code.PlaceholderAt(index);
            if (placeholder == Placeholder.None)
                sum += SoftBits.Support((2 * coded[index] - 1) * (llr[index] + copy));
            copy = placeholder == Placeholder.Y ? llr[index] : 0;
        }

        return sum;
    }
}
