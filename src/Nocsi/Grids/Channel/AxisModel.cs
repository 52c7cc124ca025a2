using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>How one user's channel varies along one axis: a phase ramp, a spread around it, and a share of far echoes.</summary>
internal sealed unsafe class AxisModel
{
    // The first fit allows for strong echoes, or they would pass for interference.
    private const float FirstEchoShare = 0.125f;

    // Echoes stay within this share of the delays that the pilots tell apart.
    private const double EchoShareOfRange = 0.3;

    // A spread that the pilots cannot show starts this far below the usual, or the first decisions would be too soft to show it.
    private const int HiddenRungs = 4;

    private readonly AxisBasis anySpread;
    private readonly float[] echoes;
    private readonly bool pilotsShowIt;
    private bool isRampTold;

    public AxisModel(Axis axis, int length, double pilotSpacing)
    {
        (Axis, pilotsShowIt) = (axis, pilotSpacing > 0);
        Basis = anySpread = AxisBasis.ForAnySpread(length, axis);
        UsualRung = (float)AxisBasis.RungOf(Math.Min(axis.UsualSpread * length, axis.MostUsualCycles));

        // Vector k follows k / 2 cycles across the axis. Echoes are equally likely within their range, and leak a little past it.
        double edge = 2 * length * Math.Min(axis.EchoRange, EchoShareOfRange / pilotSpacing) + 1;
        EchoVectors = (int)edge + 1;
        echoes = [.. Enumerable.Range(0, axis.MostVectors).Select(k => (float)(1 / (edge * (1 + Math.Pow(k / edge, 8)))))];
    }

    public Axis Axis { get; }

    public AxisBasis Basis { get; private set; }

    /// <summary>The middle of the prior on the spread.</summary>
    public float UsualRung { get; }

    /// <summary>The vectors that an echo needs.</summary>
    public int EchoVectors { get; }

    public int Rung { get; set; }

    /// <summary>The share of the power that the echoes carry.</summary>
    public float EchoShare { get; set; }

    /// <summary>In cycles per element: the frequency offset, or minus the delay.</summary>
    public double Ramp { get; set; }

    public bool LearnsSpread { get; private set; }

    public bool LearnsEchoes => LearnsSpread && Axis.EchoRange > 0;

    public bool LearnsRamp { get; private set; }

    /// <summary>The elements over which the spread adds up to one cycle, along an axis that the pilots do not span.</summary>
    public double Coherence =>
        pilotsShowIt || Basis.Length == 1 ? double.PositiveInfinity : Basis.Length / AxisBasis.CyclesOf(Rung);

    /// <summary>The share of the power in one basis vector.</summary>
    [MethodImpl(Jit.Inline)]
    public float Share(int vector) => (1 - EchoShare) * Basis.Shares(vector)[Rung] + EchoShare * ShareOfEchoes(vector);

    /// <summary>The share of the echoes' power in one basis vector.</summary>
    [MethodImpl(Jit.Inline)]
    public float ShareOfEchoes(int vector) => echoes[vector];

    /// <summary>
    /// Begins a slot. Where the pilots cannot show a change, the channel is taken to be flat until the data can.
    /// </summary>
    public void Start(AxisBasis? toldBasis, double? toldRamp)
    {
        (Basis, Ramp, isRampTold) = (toldBasis ?? anySpread, toldRamp ?? 0, toldRamp is not null || toldBasis is not null);
        (Rung, LearnsSpread, LearnsRamp) = (0, false, false);
        if (pilotsShowIt)
            Open();
        EchoShare = LearnsEchoes ? FirstEchoShare : 0;
    }

    /// <summary>Starts to learn whatever was not told.</summary>
    public void Open()
    {
        if (!LearnsSpread)
            Rung = Math.Max((int)MathF.Round(UsualRung) - (pilotsShowIt ? 0 : HiddenRungs), 0);
        (LearnsSpread, LearnsRamp) = (Basis == anySpread, !isRampTold);
    }
}
