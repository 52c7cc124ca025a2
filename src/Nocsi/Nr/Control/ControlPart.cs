using Nocsi.Coding;

namespace Nocsi.Nr;

/// <summary>The kinds of control information, in the order in which their bits are listed.</summary>
internal enum ControlKind
{
    Ack,
    Csi1,
    Csi2,
}

/// <summary>One kind of control information in a codeword.</summary>
/// <param name="Kind">Which it is.</param>
/// <param name="Message">Its bits among those of all three kinds.</param>
/// <param name="Places">Where each coded bit lies in the codeword's planes.</param>
/// <param name="Code">Null where the grant leaves it too little room for any.</param>
/// <param name="Punctures">Whether it overwrites what was mapped before it, as one or two ACK bits do.</param>
internal sealed record ControlPart(ControlKind Kind, Range Message, int[] Places, ControlCode? Code, bool Punctures)
{
    public string Key => Kind switch { ControlKind.Ack => "ack", ControlKind.Csi1 => "csi1", _ => "csi2" };
}
