using Nocsi.Coding;

namespace Nocsi.Nr;

/// <summary>
/// What a grant's bits are and what scrambles them, for both directions. They are held as planes
/// <c>[bit of a symbol, symbol]</c>, in which the layers take turns.
/// </summary>
internal sealed class Codeword
{
    public Codeword(PuschGrant grant)
    {
        Control = grant.ControlBits > 0 ? new ControlLayout(grant) : null;
        Format = grant.Format(Control?.DataElements ?? grant.DataElements);
        Scrambling = DataScrambling =
            GoldSequence.Scrambling(grant.Rnti, grant.DataScramblingId, Format.BitsPerSymbol, grant.Layers * grant.DataElements);
        if (Control is null)
            return;

        DataScrambling = new byte[Format.CodedBits];
        Control.GatherData<byte>(Scrambling, DataScrambling);
        ScramblePlaceholders(Control.Parts);
    }

    /// <summary>That of the transport block, on the elements that control information leaves it.</summary>
    public TransportFormat Format { get; }

    public ControlLayout? Control { get; }

    public ControlPart[] ControlParts => Control?.Parts ?? [];

    public byte[] Scrambling { get; }

    /// <summary>The transport block's share of <see cref="Scrambling"/>, in its own planes.</summary>
    public byte[] DataScrambling { get; }

    // TS 38.211, 6.3.1.1. Changing the sequence has the placeholders' effect, and leaves every bit to be scrambled alike.
    private void ScramblePlaceholders(ControlPart[] parts)
    {
        byte[] sequence = [.. Scrambling];
        foreach (ControlPart part in parts)
        {
            for (int index = 0; index < part.Places.Length; index++)
            {
                Scrambling[part.Places[index]] = part.Code?.PlaceholderAt(index) switch
                {
                    Placeholder.X => 1,
                    Placeholder.Y => sequence[part.Places[index - 1]],
                    _ => sequence[part.Places[index]],
                };
            }
        }
    }
}
