using Nocsi.Nr;

namespace Nocsi;

/// <summary>
/// Turns transport blocks into the resource grids of 5G uplink slots. Data has unit energy. One thread may use it at a time.
/// </summary>
public sealed class PuschTransmitter
{
    private readonly GrantEncoder[] encoders;
    private readonly byte[] noControl;

    /// <summary>Prepares the codes and the scrambling, so that a slot allocates nothing.</summary>
    /// <param name="configuration">The grants.</param>
    /// <param name="subcarriers">The width of the grid. By default it ends with the last grant.</param>
    /// <exception cref="InvalidInputException">The grid is too narrow for a grant, or a grant for its control bits.</exception>
    public PuschTransmitter(PuschConfiguration configuration, int? subcarriers = null)
    {
        ArgumentNullException.ThrowIfNull(configuration);
        Configuration = configuration;
        Subcarriers = subcarriers ?? configuration.Subcarriers;
        configuration.CheckGrid(PuschConfiguration.SymbolsPerSlot, Subcarriers);
        SlotRegion slot = new GridBounds(PuschConfiguration.SymbolsPerSlot, Subcarriers, configuration.GridFirstPrb).Region;
        encoders =
            [.. configuration.Grants.Select((grant, at) => new GrantEncoder(grant, slot, $"Grant {at} (counting from 0)"))];
        noControl = new byte[configuration.Grants.Sum(grant => grant.ControlBits)];
    }

    /// <summary>The grants.</summary>
    public PuschConfiguration Configuration { get; }

    /// <summary>The width of the grid.</summary>
    public int Subcarriers { get; }

    /// <summary>Makes one slot. Any control bits are 0.</summary>
    /// <param name="transportBlocks">
    /// <c>[grant, byte]</c>, in rows of <see cref="PuschConfiguration.TransportBlockBytes"/>. The first bit is the highest.
    /// What follows a shorter block is ignored.
    /// </param>
    /// <param name="grid">Gets <c>[layer, symbol, subcarrier]</c>, with the layers of one grant after another.</param>
    /// <param name="block">The slot's place in the run, which gives its number in the frame.</param>
    /// <exception cref="InvalidInputException">A span has the wrong length.</exception>
    public void Transmit(ReadOnlySpan<byte> transportBlocks, Span<Complex32> grid, long block = 0) =>
        TransmitWithControl(transportBlocks, noControl, grid, block);

    /// <summary>Makes one slot with control information.</summary>
    /// <param name="transportBlocks">As in <see cref="Transmit"/>.</param>
    /// <param name="controlBits">For one grant after another: ACK, CSI part 1 and CSI part 2, one bit in each byte.</param>
    /// <param name="grid">As in <see cref="Transmit"/>.</param>
    /// <param name="block">The slot's place in the run, which gives its number in the frame.</param>
    /// <exception cref="InvalidInputException">A span has the wrong length.</exception>
    public void TransmitWithControl(
        ReadOnlySpan<byte> transportBlocks, ReadOnlySpan<byte> controlBits, Span<Complex32> grid, long block = 0)
    {
        if (controlBits.Length != noControl.Length)
            throw new InvalidInputException($"There are {controlBits.Length} control bits. Give the grants' {noControl.Length}.");
        int row = Configuration.TransportBlockBytes, elements = PuschConfiguration.SymbolsPerSlot * Subcarriers;
        if (transportBlocks.Length != encoders.Length * row)
        {
            throw new InvalidInputException(
                $"The transport blocks have {transportBlocks.Length} bytes. Give [grant, byte] = [{encoders.Length}, {row}].");
        }

        if (grid.Length != (long)Configuration.Layers * elements)
        {
            throw new InvalidInputException($"The grid has {grid.Length} elements. Give [layer, symbol, subcarrier] = " +
                $"[{Configuration.Layers}, {PuschConfiguration.SymbolsPerSlot}, {Subcarriers}].");
        }

        grid.Clear();
        for (int grant = 0; grant < encoders.Length; grant++)
        {
            int slot = Configuration.SlotOf(block), bits = Configuration.Grants[grant].ControlBits;
            encoders[grant].Transmit(transportBlocks.Slice(grant * row, row), controlBits[..bits], slot, grid);
            controlBits = controlBits[bits..];
            grid = grid[(Configuration.Grants[grant].Layers * elements)..];
        }
    }

    /// <summary>A grant's scrambled bits in the last slot, as <c>[bit of a symbol, data element, layer]</c>.</summary>
    internal ReadOnlySpan<byte> CodedBits(int grant) => encoders[grant].CodedBits;
}
