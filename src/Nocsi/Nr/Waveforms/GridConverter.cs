using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using static Nocsi.Mention;

namespace Nocsi.Nr;

/// <summary>Brings grids of some <see cref="GridForm"/> into the plain one. One thread may use it at a time.</summary>
internal sealed class GridConverter
{
    private readonly GridForm form;
    private readonly Numerology numerology;
    private readonly int symbols, width;
    private readonly Complex32[] row;

    /// <param name="form">That of the stored grids.</param>
    /// <param name="subcarrierSpacing">In kHz.</param>
    /// <param name="symbols">The rows of a stored grid, from the start of the slot.</param>
    /// <param name="width">The length of a stored row.</param>
    /// <exception cref="InvalidInputException">The form does not suit the width.</exception>
    public GridConverter(GridForm form, int subcarrierSpacing, int symbols, int width)
    {
        GridForm.CheckCarrier(form.CarrierFrequency);
        this.form = form;
        this.symbols = symbols;
        this.width = width;
        numerology = new Numerology(subcarrierSpacing, Numerology.LeastFftSize);
        Subcarriers = CarrierWidth(form, width);
        row = new Complex32[form.FftOrder ? Subcarriers : 0];
    }

    /// <summary>The width of a converted grid.</summary>
    public int Subcarriers { get; }

    /// <summary>Converts any number of grids <c>[symbol, width]</c> in place, and packs them at the start of the span.</summary>
    /// <param name="grids">The antennas of one slot, or of several.</param>
    /// <param name="slot">Their number in the frame. A wrong one only leaves a phase that is common to the slot.</param>
    /// <returns>The number of converted values.</returns>
    public int Convert(Span<Complex32> grids, int slot = 0)
    {
        int rows = grids.Length / width, half = Subcarriers / 2;
        for (int index = 0; index < rows; index++)
        {
            Span<Complex32> plain = grids.Slice(index * Subcarriers, Subcarriers);
            if (form.FftOrder)
            {
                grids.Slice((index + 1) * width - half, half).CopyTo(row);
                grids.Slice(index * width, half).CopyTo(row.AsSpan(half));
                row.CopyTo(plain);
            }

            if (form.Mirror)
                Conjugate(plain);
            if (form.CarrierFrequency != 0)
                Rotate(plain, numerology.CarrierPhase(form.CarrierFrequency, slot, index % symbols).Conjugate());
        }

        return rows * Subcarriers;
    }

    private static int CarrierWidth(GridForm form, int width)
    {
        if (form.Prbs is not { } prbs)
        {
            return !form.FftOrder ? width : throw new InvalidInputException(
                $"{Named("fft_order")} needs {Named("prbs")}. Give the carrier's width in resource blocks.");
        }

        GridForm.CheckPrbs(prbs);
        int subcarriers = PuschGrant.SubcarriersPerPrb * prbs;
        if (width < subcarriers)
        {
            throw new InvalidInputException($"The grid is {width} wide, but {Named("prbs", prbs)} needs {subcarriers} " +
                $"subcarriers. Check that and the axis order.");
        }

        if (width > subcarriers && !form.FftOrder)
        {
            throw new InvalidInputException(
                $"The grid is {width} wide, but {Named("prbs", prbs)} makes {subcarriers} subcarriers. If these are an " +
                $"FFT's bins as they come, add {Set("fft_order", true)}. If the grid starts with the carrier's lowest " +
                $"subcarrier, leave out {Named("prbs")}. Otherwise cut off its guard bins.");
        }

        return subcarriers;
    }

    [MethodImpl(Jit.Hot)]
    private static void Conjugate(Span<Complex32> values)
    {
        foreach (ref Complex32 value in values)
            value = new Complex32(value.Real, -value.Imaginary);
    }

    [MethodImpl(Jit.Hot)]
    private static void Rotate(Span<Complex32> values, Complex factor)
    {
        foreach (ref Complex32 value in values)
            value = (Complex32)(value * factor);
    }
}
