namespace Nocsi.Grids;

/// <summary>How one user's channel varies along one axis: a steady turn, and a spread around it.</summary>
internal sealed unsafe class AxisModel
{
    private readonly AxisBasis anySpread;
    private readonly bool pilotsShowIt;

    public AxisModel(Axis axis, int length, bool pilotsShowIt)
    {
        Basis = anySpread = AxisBasis.ForAnySpread(length, axis);
        this.pilotsShowIt = pilotsShowIt;
        UsualRung = (float)AxisBasis.RungOf(Math.Min(axis.UsualSpread * length, axis.MostUsualCycles));
    }

    public AxisBasis Basis { get; private set; }

    /// <summary>The middle of the prior on the spread.</summary>
    public float UsualRung { get; }

    public int Rung { get; set; }

    /// <summary>In cycles per element: the frequency offset, or minus the delay.</summary>
    public double Turn { get; set; }

    public bool LearnsSpread { get; private set; }

    public bool LearnsTurn { get; private set; }

    private bool IsTurnTold { get; set; }

    /// <summary>The share of the power in one basis vector.</summary>
    public float Share(int vector) => Basis.Shares(vector)[Rung];

    /// <summary>Begins a slot. Where the pilots cannot show a change, the channel is taken to be flat until the data can.</summary>
    public void Start(AxisBasis? toldBasis, double? toldTurn)
    {
        (Basis, Turn, IsTurnTold) = (toldBasis ?? anySpread, toldTurn ?? 0, toldTurn is not null || toldBasis is not null);
        (Rung, LearnsSpread, LearnsTurn) = (0, false, false);
        if (pilotsShowIt)
            Open();
    }

    /// <summary>Starts to learn whatever was not told.</summary>
    public void Open()
    {
        if (!LearnsSpread)
            Rung = (int)MathF.Round(UsualRung);
        (LearnsSpread, LearnsTurn) = (Basis == anySpread, !IsTurnTold);
    }
}
