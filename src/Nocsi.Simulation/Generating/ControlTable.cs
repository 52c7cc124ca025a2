using Nocsi.Nr;

namespace Nocsi.Simulation;

/// <summary>
/// The control bits that were sent, as in the result of <c>decode</c>: a row for each transmission, padded with -1.
/// </summary>
internal sealed class ControlTable(GrantExtents extents, int rows)
{
    private static readonly (ControlKind Kind, string Name)[] Parts =
        [(ControlKind.Ack, "ack"), (ControlKind.Csi1, "csi1"), (ControlKind.Csi2, "csi2")];

    private readonly long[][] values =
        Array.ConvertAll(Parts, part => Enumerable.Repeat(-1L, checked(rows * extents.BitsOf(part.Kind))).ToArray());

    /// <summary>Takes a grant's ACK, CSI part 1 and CSI part 2, one after another.</summary>
    public void Set(int row, PuschGrant grant, ReadOnlySpan<byte> bits)
    {
        for (int part = 0; part < Parts.Length; part++)
        {
            ReadOnlySpan<byte> own = bits[grant.BitsOf(Parts[part].Kind)];
            for (int at = 0; at < own.Length; at++)
                values[part][row * extents.BitsOf(Parts[part].Kind) + at] = own[at];
        }
    }

    /// <summary>The parts that any row has.</summary>
    public IEnumerable<NamedArray> Arrays(params (string Name, int Length)[] rowAxes) => Parts.Zip(values)
        .Where(part => part.Second.Length > 0)
        .Select(part => new NamedArray(part.First.Name, part.Second, [.. rowAxes, ("bit", extents.BitsOf(part.First.Kind))]));
}
