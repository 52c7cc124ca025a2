using System.Runtime.InteropServices;

namespace Nocsi.IO;

/// <summary>srsRAN's dump of symbols: complex64 with no header, and <c>[port, symbol, subcarrier]</c> for a slot.</summary>
internal sealed class SymbolDump(ByteSource bytes, string path, DumpShape shape)
{
    private const int ValueBytes = 2 * sizeof(float);

    public DumpShape Shape => shape;

    public int Subcarriers => PuschGrant.SubcarriersPerPrb * shape.Prbs;

    public bool Holds(LoggedGrid grid) => grid.Size == shape.Size && (grid.Offset + grid.Size) * ValueBytes <= bytes.Length;

    /// <summary>Fills a slot's values, with zeros if the dump does not hold it.</summary>
    public void Read(LoggedGrid grid, Span<Complex32> slot)
    {
        try
        {
            if (Holds(grid))
                bytes.ReadAt(grid.Offset * ValueBytes, MemoryMarshal.AsBytes(slot));
            else
                slot.Clear();
        }
        catch (InvalidDataException error)
        {
            throw InputFile.Damaged(path, error);
        }
    }
}
