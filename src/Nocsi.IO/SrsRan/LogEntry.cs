namespace Nocsi.IO;

/// <summary>Why the text of a <c>PUSCH</c> entry gives no grant.</summary>
internal enum LogFault
{
    None,
    InfoLevel,
    CutShort,
    Unreadable,
    ControlOnly,
    ScatteredPrbs,
    ExtendedPrefix,
    UnknownCsi2,
}

/// <summary>A <c>PUSCH</c> entry of srsRAN's log, as plain numbers that can wait in a spool. What it lacks is -1.</summary>
internal record struct LogEntry
{
    public long Line { get; set; }

    public LogFault Fault { get; set; }

    /// <summary>The ticks of its time stamp, or 0.</summary>
    public long Time { get; set; }

    public int Frame { get; set; }

    public int Slot { get; set; }

    /// <summary>Tells its slot from those of the same number in other rounds of the frame counter.</summary>
    public long SlotId { get; set; }

    /// <summary>The grid that has its samples, once that is known.</summary>
    public long Block { get; set; }

    public bool CrcOk { get; set; }

    public bool NewData { get; set; }

    /// <summary>Whether it is sent again, but the block that its process last held is another.</summary>
    public bool LostFirstRound { get; set; }

    public int Rnti { get; set; }

    public int HarqProcess { get; set; }

    public (int First, int End) Prbs { get; set; }

    public (int First, int End) Symbols { get; set; }

    public PuschModulation Modulation { get; set; }

    public double CodeRate { get; set; }

    public int Rv { get; set; }

    public int SizeBits { get; set; }

    public int LbrmBits { get; set; }

    public int DataScramblingId { get; set; }

    public int Layers { get; set; }

    public bool TransformPrecoding { get; set; }

    public (int Mask, int ScramblingId, int NScid, int Type, int CdmGroups) Dmrs { get; set; }

    public (int Ack, int Csi1, int Csi2) ControlBits { get; set; }

    public (double Ack, double Csi1, double Csi2) Betas { get; set; }

    public double Alpha { get; set; }

    /// <summary>What it shows of the cell's grid.</summary>
    public ShapeClues Clues { get; set; }

    /// <summary>
    /// srsRAN gives layer <c>n</c> DM-RS port <c>n</c>. For ports 0 to 3 a double symbol is the same as two single ones.
    /// </summary>
    public readonly PuschGrant Grant()
    {
        int mask = Dmrs.Mask;
        return new PuschGrant
        {
            Rnti = Rnti,
            DataScramblingId = DataScramblingId,
            DmrsScramblingId = Dmrs.ScramblingId,
            FirstPrb = Prbs.First,
            Prbs = Prbs.End - Prbs.First,
            FirstSymbol = Symbols.First,
            Symbols = Symbols.End - Symbols.First,
            Modulation = Modulation,
            CodeRate = CodeRate > 0 ? CodeRate : null,
            SizeBits = SizeBits,
            Rv = Rv,
            LbrmBits = LbrmBits > 0 ? LbrmBits : null,
            HarqProcess = HarqProcess >= 0 ? HarqProcess : null,
            NewData = NewData || LostFirstRound || HarqProcess < 0,
            DmrsSymbols = [.. Enumerable.Range(0, PuschConfiguration.SymbolsPerSlot).Where(symbol => (mask >> symbol & 1) != 0)],
            DmrsType = Dmrs.Type,
            DmrsPorts = [.. Enumerable.Range(0, Layers)],
            NScid = Dmrs.NScid,
            CdmGroupsWithoutData = Dmrs.CdmGroups,
            TransformPrecoding = TransformPrecoding,
            AckBits = ControlBits.Ack,
            Csi1Bits = ControlBits.Csi1,
            Csi2Bits = ControlBits.Csi2,
            BetaAck = Betas.Ack,
            BetaCsi1 = Betas.Csi1,
            BetaCsi2 = Betas.Csi2,
            Alpha = Alpha,
        };
    }
}
