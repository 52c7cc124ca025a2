using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Nocsi.Coding;
using Nocsi.Grids;
using Nocsi.Kernels;

namespace Nocsi.Nr;

/// <summary>One row's part in receiving: between its layers' LLRs and its bits. It serves one row after another.</summary>
internal sealed class GrantDecoder
{
    // One round for each redundancy version.
    private const int UsualRounds = 4;

    private readonly TransportDecoder transport = new();
    private readonly ControlDecoder control = new();
    private GridReceiver receiver = null!;
    private Codeword? codeword;
    private bool hasFedBackBlock;

    // The codeword's planes, where one layer's LLRs cannot stand for them, and the transport block's share of them.
    private float[] merged = [], data = [];

    public RowOutcome Outcome { get; private set; } = null!;

    /// <summary>The number of its first layer among the grid receiver's users.</summary>
    public int FirstUser { get; private set; }

    /// <summary>Whether better LLRs would change nothing. Doubtful control bits wait for the known block's help.</summary>
    public bool IsDone => codeword is null || (transport.CrcOk && (control.AllTrusted || hasFedBackBlock));

    public bool HasPassedCodeBlock => codeword is not null && transport.HasPassedCodeBlock;

    /// <summary>The transport block's bits for each data element of a layer.</summary>
    public double BitsPerElement =>
        codeword is null ? 0 : 8.0 * transport.TransportBlock.Length / (Layers * Outcome.Grant.DataElements);

    private int Layers => Outcome.Grant.Layers;

    public void Begin(RowOutcome outcome, GridReceiver gridReceiver, int firstUser, DecoderCache cache)
    {
        Outcome = outcome;
        receiver = gridReceiver;
        FirstUser = firstUser;
        hasFedBackBlock = false;
        codeword = outcome.Row.HasCode ? cache.CodewordOf(outcome.Grant) : null;
        if (codeword is null)
            return;

        HarqBlock? harq = outcome.Row.Harq;
        transport.Begin(codeword.Format, codeword.DataScrambling, cache.DecoderOf(codeword.Format.Code), harq?.Soft);
        control.Begin(codeword);
        Scratch.Reserve(ref merged, Layers > 1 || codeword.Control is not null ? codeword.Scrambling.Length : 0);
        Scratch.Reserve(ref data, codeword.Control is null ? 0 : codeword.Format.CodedBits);
        if (harq?.Bytes is { } delivered)
            transport.Accept(delivered);
        outcome.AlreadyPassed = transport.CrcOk;
    }

    public ReadOnlySpan<float> Llr(int layer) => receiver.Llr(FirstUser + layer);

    /// <summary>
    /// Whether no better LLRs could help: all that is open is a block with more bits than the channel can carry. Control bits
    /// need far less, and a retransmission adds to earlier rounds. A first round counts for as many as may follow it.
    /// </summary>
    public bool IsHopeless(in GridSamples samples)
    {
        HarqBlock? harq = Outcome.Row.Harq;
        if (transport.CrcOk || !control.AllTrusted || harq?.Soft is not null)
            return false;
        double bits = 0;
        for (int layer = 0; layer < Layers; layer++)
            bits += receiver.Capacity(samples, FirstUser + layer) * Outcome.Grant.DataElements;
        return bits * (harq is null ? 1 : UsualRounds) < 8 * transport.TransportBlock.Length;
    }

    /// <summary>Tries what is still open, with the receiver's last LLRs.</summary>
    /// <param name="alone">Whether to leave the earlier rounds out.</param>
    public void Decode(bool alone = false)
    {
        if (codeword is null)
            return;
        if (!transport.CrcOk)
            transport.Decode(DataLlr(codeword), alone);
        if (!control.AllTrusted)
        {
            bool grantIsProven = Outcome.AlreadyPassed ? transport.Confirms(DataLlr(codeword)) : transport.CrcOk;
            control.Decode(Merge(codeword), grantIsProven);
        }
    }

    [MethodImpl(Jit.Hot)]
    public void FeedBack()
    {
        if (codeword is null)
            return;
        hasFedBackBlock = transport.CrcOk;
        ReadOnlySpan<float> extrinsic = transport.Feedback();
        if (codeword.Control is { } layout)
        {
            Span<float> planes = merged.AsSpan(0, codeword.Scrambling.Length);
            layout.ScatterData(extrinsic, planes);
            control.FeedBack(planes);
            extrinsic = planes;
        }

        for (int layer = 0, layers = Layers; layer < layers; layer++)
        {
            Span<float> priors = receiver.Priors(FirstUser + layer);
            for (int at = 0; at < priors.Length; at++)
                priors[at] = extrinsic[at * layers + layer];
        }
    }

    /// <summary>Writes the bits into the outcome, and leaves the next round what it needs.</summary>
    public void Finish()
    {
        if (codeword is null)
            return;

        // An earlier round that held another signal misleads this one, which may do without it.
        HarqBlock? harq = Outcome.Row.Harq;
        if (!transport.CrcOk && harq?.Soft is not null)
            Decode(alone: true);

        Outcome.CrcOk = transport.CrcOk;
        transport.TransportBlock.CopyTo(Outcome.TransportBlock);
        foreach (ControlPart part in codeword.ControlParts)
        {
            Outcome.Trusted[(int)part.Kind] = control.IsTrusted(part);
            if (part.Code is not null)
                MemoryMarshal.Cast<byte, sbyte>(control.Message(part)).CopyTo(Outcome.ControlBits[part.Message]);
        }

        if (harq is null || Outcome.AlreadyPassed)
            return;
        harq.Soft = transport.CrcOk ? null : transport.Keep(DataLlr(codeword));
        harq.Bytes = transport.CrcOk ? transport.TransportBlock.ToArray() : null;
    }

    /// <summary>The layers' reports as one: their mean, with the SNRs averaged as powers.</summary>
    public GridReport Report()
    {
        bool found = false;
        double snr = 0, combined = 0, delay = 0, offset = 0, share = 1.0 / Layers;
        for (int layer = 0; layer < Layers; layer++)
        {
            GridReport report = receiver.Report(FirstUser + layer);
            found |= report.Found;
            snr += share * double.Exp10(report.SnrDb / 10);
            combined += share * double.Exp10(report.CombinedSnrDb / 10);
            delay += share * report.Delay;
            offset += share * report.FrequencyOffset;
        }

        return new GridReport(found, 10 * Math.Log10(snr), 10 * Math.Log10(combined), delay, offset);
    }

    [MethodImpl(Jit.Hot)]
    private static void Interleave(ReadOnlySpan<float> first, ReadOnlySpan<float> second, Span<float> planes)
    {
        ReadOnlySpan<Vector<uint>> low = MemoryMarshal.Cast<float, Vector<uint>>(first);
        ReadOnlySpan<Vector<uint>> high = MemoryMarshal.Cast<float, Vector<uint>>(second);
        Span<Vector<ulong>> pairs = MemoryMarshal.Cast<float, Vector<ulong>>(planes);
        for (int at = 0; at < low.Length; at++)
        {
            pairs[2 * at] = Vector.WidenLower(low[at]) | Vector.WidenLower(high[at]) << 32;
            pairs[2 * at + 1] = Vector.WidenUpper(low[at]) | Vector.WidenUpper(high[at]) << 32;
        }

        for (int at = low.Length * Vector<uint>.Count; at < first.Length; at++)
            (planes[2 * at], planes[2 * at + 1]) = (first[at], second[at]);
    }

    private ReadOnlySpan<float> DataLlr(Codeword word)
    {
        if (word.Control is not { } layout)
            return Layers > 1 ? Merge(word) : Llr(0);
        Span<float> planes = Merge(word);
        ControlDecoder.Puncture(layout.Parts[^1], planes);
        layout.GatherData<float>(planes, data);
        return data.AsSpan(0, word.Format.CodedBits);
    }

    /// <summary>The layers' LLRs in the order of the codeword.</summary>
    [MethodImpl(Jit.Hot)]
    private Span<float> Merge(Codeword word)
    {
        Span<float> planes = merged.AsSpan(0, word.Scrambling.Length);
        int layers = Layers;
        if (layers == 1)
            Llr(0).CopyTo(planes);
        else if (layers == 2)
            Interleave(Llr(0), Llr(1), planes);
        for (int layer = 0; layer < layers && layers > 2; layer++)
        {
            ReadOnlySpan<float> llr = Llr(layer);
            for (int at = 0; at < llr.Length; at++)
                planes[at * layers + layer] = llr[at];
        }

        return planes;
    }
}
