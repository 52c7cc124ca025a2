using Nocsi.Coding;

namespace Nocsi.Tests.Support;

/// <summary>Layered sum-product in double precision, with nothing left out: what the decoder is measured against.</summary>
internal static class SumProductDecoder
{
    public const int Iterations = 20;

    // Keeps the inverse hyperbolic tangent finite.
    private const double MaxProduct = 1 - 1e-12;
    private const double Filler = 100;

    /// <summary>Whether it finds the message of a block that has one code block.</summary>
    public static bool Decodes(NoisyCodeword block)
    {
        (TransportFormat format, LdpcCode code) = (block.Format, block.Format.Code);
        var beliefs = new double[code.Bits];
        beliefs.AsSpan((8 * format.MessageBytes)..code.MessageBits).Fill(Filler);
        foreach (BitRun run in format.RunsOf(0))
        {
            for (int at = 0; at < run.Length; at++)
                beliefs[run.InCodeword + at] -= block.Llr[run.InPlanes + at];
        }

        byte[] sent = [.. block.TransportBlock, .. new byte[format.Crc.Bytes]];
        format.Crc.Attach(sent);
        var bits = new byte[8 * sent.Length];
        Bits.Unpack(sent, bits);
        var messages = new double[code.EdgesBefore(code.Rows) * code.Lifting];
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            for (int row = 0; row < format.RowsOf(0); row++)
                Update(code.Row(row), code.Lifting, beliefs, messages.AsSpan(code.EdgesBefore(row) * code.Lifting));
            if (Enumerable.Range(0, bits.Length).All(at => (1 - 2 * bits[at]) * beliefs[at] > 0))
                return true;
        }

        return false;
    }

    private static void Update(ReadOnlySpan<LdpcEdge> edges, int lifting, double[] beliefs, Span<double> messages)
    {
        Span<double> tanh = stackalloc double[edges.Length], before = stackalloc double[edges.Length];
        Span<int> bits = stackalloc int[edges.Length];
        for (int check = 0; check < lifting; check++, messages = messages[edges.Length..])
        {
            double product = MaxProduct;
            for (int edge = 0; edge < edges.Length; edge++)
            {
                bits[edge] = edges[edge].Column * lifting + (check + edges[edge].Shift) % lifting;
                beliefs[bits[edge]] -= messages[edge];
                tanh[edge] = 1 - 2 / (1 + Math.Exp(beliefs[bits[edge]]));
                before[edge] = product;
                product *= tanh[edge];
            }

            double after = 1;
            for (int edge = edges.Length - 1; edge >= 0; edge--)
            {
                messages[edge] = Math.Log((1 + before[edge] * after) / (1 - before[edge] * after));
                beliefs[bits[edge]] += messages[edge];
                after *= tanh[edge];
            }
        }
    }
}
