using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Coding;
using Nocsi.Kernels;
using Nocsi.Noise;

namespace Nocsi.Nr;

/// <summary>
/// The elements of one layer's DM-RS, each times the conjugate of its pilot. That leaves the channel if the sequence is the right
/// one, and random phases if it is not. It serves one layer after another.
/// </summary>
internal sealed class DmrsSamples(ReceiverSettings settings)
{
    // The cover codes repeat after two pilots, so pilots this far apart have the same channel even where ports share a comb.
    private const int CoverLength = 2;

    private Complex32[] pilots = [];
    private Complex[] values = [], products = [];
    private GridView loadedView;
    private int ownComb;

    public PuschGrant Grant { get; private set; } = null!;

    /// <summary>The pilots that were read of one symbol.</summary>
    public int Width { get; private set; }

    /// <summary>The pilots in all symbols.</summary>
    public int Count { get; private set; }

    /// <summary><c>[antenna, DM-RS symbol, pilot]</c>, the symbols in the grant's order.</summary>
    public Span<Complex> Values => values.AsSpan(0, settings.Antennas * Count);

    /// <summary>The subcarriers from a symbol's first pilot to another.</summary>
    [MethodImpl(Jit.Inline)]
    public int Offset(int pilot) => Grant.DmrsType == 1 ? 2 * pilot : pilot / 2 * 6 + pilot % 2;

    /// <summary>Reads a grid <c>[antenna, symbol, subcarrier]</c>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Load(
        ReadOnlySpan<Complex32> grid, PuschGrant grant, int layer, int slot, GridView view = default, bool flipsScid = false,
        int mostWidth = int.MaxValue)
    {
        Grant = grant;
        Width = Math.Min(grant.Region.Subcarriers / grant.CdmGroups, mostWidth);
        Count = Width * grant.DmrsSymbols.Count * grant.DmrsLength;
        loadedView = view;
        SlotRegion own = grant.Region, whole = settings.Grid.Region;
        Dmrs.Write(grant, layer, slot, own, Scratch.Reserve(ref pilots, own.Elements), flipsScid);
        int width = Width, count = Count, comb = ownComb = CombOf(Dmrs.CdmGroup(grant, grant.DmrsPorts[layer]));
        Scratch.Reserve(ref values, settings.Antennas * count);
        for (int index = 0; index < count / width; index++)
        {
            int symbol = SymbolOf(index), first = own.FirstSubcarrier - whole.FirstSubcarrier + comb;
            ReadOnlySpan<Complex32> sent = pilots.AsSpan(own.IndexOf(symbol, own.FirstSubcarrier) + comb);
            for (int antenna = 0; antenna < settings.Antennas; antenna++)
            {
                ReadOnlySpan<Complex32> row = Row(grid, antenna, symbol);
                Span<Complex> target = values.AsSpan(antenna * count + index * width, width);
                for (int pilot = 0; pilot < width; pilot++)
                {
                    int offset = Offset(pilot);
                    target[pilot] = view.Read(row, first + offset) * ((Complex)sent[offset]).Conjugate();
                }
            }
        }
    }

    /// <summary>The correlation of neighbouring pilots. Its size is the signal's share of their energy.</summary>
    public Complex Coherence()
    {
        Complex sum = 0;
        for (int first = 0; first < Values.Length; first += Width)
            sum += ComplexRows.Dot(Values.Slice(first, Width - CoverLength), Values[(first + CoverLength)..]);
        double energy = ComplexRows.Energy(Values) * (Width - CoverLength) / Width;
        return energy > 0 ? sum / energy : 0;
    }

    /// <summary>The sum over the antennas of each pilot's product with the one that is <paramref name="lag"/> further.</summary>
    public ReadOnlySpan<Complex> Products(int lag)
    {
        Span<Complex> sums = Scratch.Reserve(ref products, Count);
        sums.Clear();
        ComplexRows.AddColumnProducts(Values, lag, sums);
        return sums[..^lag];
    }

    /// <summary>
    /// Whether anybody's DM-RS is there, whatever its sequence. Either the combs that carry no data differ in their energy, or
    /// the pilots' phases step by quarter turns.
    /// </summary>
    /// <param name="grid">The grid that was loaded.</param>
    /// <param name="rank">How many antennas' worth of independent noise an element has.</param>
    public bool IsOccupied(ReadOnlySpan<Complex32> grid, double rank)
    {
        double least = double.PositiveInfinity, most = 0;
        for (int group = 0; group < Grant.CdmGroupsWithoutData; group++)
        {
            double energy = CombEnergy(grid, CombOf(group));
            least = Math.Min(least, energy);
            most = Math.Max(most, energy);
        }

        return Significance.ToModel.Exceeds(most / least, rank * Count, rank * Count)
            || Significance.ToModel.Exceeds(PhaseSteps().Fourth, freedom: 1);
    }

    /// <summary>
    /// How alike the steps of phase between neighbours are, and how alike their fourth powers, which no QPSK sequence changes.
    /// Chance gives each the mean 1. Under the right sequence the first is the greater.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public (double First, double Fourth) PhaseSteps()
    {
        Complex first = 0, fourth = 0;
        foreach (Complex product in Products(CoverLength))
        {
            double size = Math.Sqrt(product.Energy());
            Complex step = product * (size > 0 ? 1 / size : 0), square = step * step;
            first += step;
            fourth += square * square;
        }

        return (first.Energy() / Count, fourth.Energy() / Count);
    }

    /// <summary>
    /// The share of the comb's energy that lies above that of a comb without data, whatever the sequence. It is too small if
    /// another user has that comb, and null if there is none.
    /// </summary>
    /// <param name="grid">The grid that was loaded.</param>
    /// <param name="deviations">So many standard deviations of the estimate are added.</param>
    public double? ShareAboveEmptyComb(ReadOnlySpan<Complex32> grid, double deviations)
    {
        if (Grant.CdmGroupsWithoutData == 1)
            return null;
        double noise = CombEnergy(grid, CombOf(ownComb == 0 ? 1 : 0)) / CombEnergy(grid, ownComb);
        return Math.Clamp(1 - noise + deviations * Math.Min(noise, 1) * Math.Sqrt(2.0 / Count), 0, 1);
    }

    private int CombOf(int group) => group * Grant.DmrsType;

    private int SymbolOf(int index) => Grant.DmrsSymbols[index / Grant.DmrsLength] + index % Grant.DmrsLength;

    private ReadOnlySpan<Complex32> Row(ReadOnlySpan<Complex32> grid, int antenna, int symbol) =>
        grid.Slice((antenna * settings.Grid.Symbols + symbol) * settings.Grid.Subcarriers, settings.Grid.Subcarriers);

    [MethodImpl(Jit.Hot)]
    private double CombEnergy(ReadOnlySpan<Complex32> grid, int comb)
    {
        int first = Grant.FirstSubcarrier - settings.Grid.Region.FirstSubcarrier + comb, width = Width;
        double energy = 0;
        for (int index = 0; index < Count / width; index++)
        {
            for (int antenna = 0; antenna < settings.Antennas; antenna++)
            {
                ReadOnlySpan<Complex32> row = Row(grid, antenna, SymbolOf(index));
                for (int pilot = 0; pilot < width; pilot++)
                    energy += ((Complex)loadedView.Read(row, first + Offset(pilot))).Energy();
            }
        }

        return energy;
    }
}
