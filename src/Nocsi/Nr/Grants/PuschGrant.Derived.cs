using System.Globalization;
using Nocsi.Coding;
using Nocsi.Nr;

namespace Nocsi;

// What follows from the keys. All but the text rely on a grant that has passed its rules.
public sealed partial record PuschGrant
{
    internal const int SubcarriersPerPrb = 12;

    private const double DefaultBetaAck = 20, DefaultBetaCsi = 6.25;

    internal int? GivenMcs { get => mcs; init => mcs = value; }

    internal int? GivenSizeBits { get => sizeBits; init => sizeBits = value; }

    /// <summary>The row of the MCS table, if there is an index.</summary>
    internal Mcs? TableScheme => mcs is { } index
        ? Nr.Mcs.Of(McsTable, index, TransformPrecoding, Pi2Bpsk || Modulation == PuschModulation.Pi2Bpsk)
        : null;

    internal Mcs Scheme => TableScheme is { IsReserved: false } scheme
        ? scheme
        : new(TableScheme?.BitsPerSymbol ?? (int)Modulation!.Value, 1024 * (CodeRate ?? 0));

    /// <summary><see cref="SizeBits"/>, without checking the grant again.</summary>
    internal int Size =>
        sizeBits ?? (Scheme.IsReserved ? 0 : TransportBlockSize.Bits(DataElementsPerPrb - XOverhead, Prbs, Layers, Scheme));

    internal int ControlBits => AckBits + Csi1Bits + Csi2Bits;

    internal int FirstSubcarrier => SubcarriersPerPrb * FirstPrb;

    internal int EndSubcarrier => SubcarriersPerPrb * (FirstPrb + Prbs);

    internal int EndSymbol => FirstSymbol + Symbols;

    internal SlotRegion Region => new(FirstSymbol, Symbols, FirstSubcarrier, SubcarriersPerPrb * Prbs);

    /// <summary>A CDM group is a pair of subcarriers in every 4, or in every 6.</summary>
    internal int CdmGroups => DmrsType == 1 ? 2 : 3;

    /// <summary>Bit <c>l</c> is set where symbol <c>l</c> of the slot has DM-RS.</summary>
    internal int DmrsMask
    {
        get
        {
            int mask = 0;
            for (int index = 0; index < DmrsSymbols.Count; index++)
                mask |= (2 * DmrsLength - 1) << DmrsSymbols[index];
            return mask;
        }
    }

    internal int DataElementsPerPrb =>
        SubcarriersPerPrb * Symbols - DmrsSymbols.Count * DmrsLength * CdmGroupsWithoutData * SubcarriersPerPrb / CdmGroups;

    /// <summary>In each layer, with those that control information takes.</summary>
    internal int DataElements => DataElementsPerPrb * Prbs;

    /// <summary>Every value by its key, without the keys after <c>cdm_groups_without_data</c> that have their defaults.</summary>
    public override string ToString() =>
        $"PuschGrant {{ {string.Join(", ", Keys().Select(each => $"{each.Key} = {Text(each.Value)}"))} }}";

    /// <summary>The keys of <see cref="ToString"/>. A value is an int, a double, a bool, a string or a list of ints.</summary>
    internal IEnumerable<(string Key, object Value)> Keys()
    {
        (string Key, object? Value, object? Omitted)[] keys =
        [
            ("rnti", Rnti, null), ("data_scrambling_id", DataScramblingId, null), ("dmrs_scrambling_id", DmrsScramblingId, null),
            ("first_prb", FirstPrb, null), ("prbs", Prbs, null), ("first_symbol", FirstSymbol, null), ("symbols", Symbols, null),
            ("mcs", mcs, null), ("mcs_table", McsTable, null), ("rv", Rv, null), ("dmrs_symbols", DmrsSymbols, null),
            ("dmrs_type", DmrsType, null), ("dmrs_length", DmrsLength, null), ("dmrs_ports", DmrsPorts, null),
            ("n_scid", NScid, null), ("cdm_groups_without_data", CdmGroupsWithoutData, null),
            ("modulation", Modulation?.Name(), null), ("code_rate", CodeRate, null), ("size_bits", sizeBits, null),
            ("x_overhead", XOverhead, 0), ("lbrm_bits", LbrmBits, null), ("harq_process", HarqProcess, null),
            ("new_data", NewData, true), ("ack_bits", AckBits, 0), ("csi1_bits", Csi1Bits, 0), ("csi2_bits", Csi2Bits, 0),
            ("beta_ack", BetaAck, DefaultBetaAck), ("beta_csi1", BetaCsi1, DefaultBetaCsi),
            ("beta_csi2", BetaCsi2, DefaultBetaCsi), ("alpha", Alpha, 1.0), ("transform_precoding", TransformPrecoding, false),
            ("pi2_bpsk", Pi2Bpsk, false),
        ];
        return keys.Where(each => !Equals(each.Value, each.Omitted)).Select(each => (each.Key, each.Value!));
    }

    /// <summary>This allocation and modulation, with the size and code of an earlier round's block.</summary>
    internal PuschGrant Repeating(PuschGrant earlier) => this with
    {
        GivenMcs = null,
        Modulation = (PuschModulation)Scheme.BitsPerSymbol,
        CodeRate = earlier.Scheme.Rate,
        GivenSizeBits = earlier.Size,
        LbrmBits = LbrmBits ?? earlier.LbrmBits,
    };

    /// <summary>That of the transport block, on so many elements of each layer.</summary>
    internal TransportFormat Format(int elements) =>
        new(Size, Scheme.Rate, Scheme.BitsPerSymbol, Layers, Layers * elements, Rv, LbrmBits);

    /// <summary>Where one kind lies among all the control bits.</summary>
    internal Range BitsOf(ControlKind kind) => kind switch
    {
        ControlKind.Ack => 0..AckBits,
        ControlKind.Csi1 => AckBits..(AckBits + Csi1Bits),
        _ => (AckBits + Csi1Bits)..ControlBits,
    };

    internal bool Overlaps(PuschGrant other) =>
        FirstSubcarrier < other.EndSubcarrier && other.FirstSubcarrier < EndSubcarrier
        && FirstSymbol < other.EndSymbol && other.FirstSymbol < EndSymbol;

    internal static string? Text(object value) => value switch
    {
        IReadOnlyList<int> list => $"[{string.Join(", ", list)}]",
        bool flag => flag ? "true" : "false",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}
