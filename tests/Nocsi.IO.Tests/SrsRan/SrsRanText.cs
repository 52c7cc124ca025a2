namespace Nocsi.IO.Tests;

/// <summary>Lines in the forms of srsRAN's logger, for a cell of 2 ports and 6 resource blocks.</summary>
internal static class SrsRanText
{
    public const int Size = 2 * 14 * 72;

    public const string Time = "2026-03-01T10:00:00.000250";

    public static string Grid(string slot, long offset, string kind = "RX_SYMBOL", int size = Size) =>
        $"{Time} [PHY     ] [I] [{slot,8}] {kind}: sector=0 offset={offset} size={size}\n";

    /// <summary>An entry, with some of its text replaced, pair by pair.</summary>
    public static string Pusch(string slot, params string[] changes)
    {
        string entry = $$"""
            {{Time}} [PHY     ] [D] [{{slot,8}}] PUSCH: rnti=0x4601 h_id=3 prb=[1, 3) mod=QPSK rv=0 tbs=24 crc=KO iter=6.0
              rnti=0x4601
              h_id=3
              bwp=[0, 6)
              prb=[1, 3)
              symb=[0, 14)
              oack=0
              ocsi1=0
              part2=entries=[]
              alpha=1
              betas=[12.625, 6.25, 5]
              mod=QPSK
              tcr=0.3701172
              rv=0
              bg=2
              new_data=true
              n_id=1
              dmrs_mask={2, 7, 12}
              tbs_lbrm=159749bytes
              slot={{slot}}
              cp=normal
              nof_layers=1
              ports=0 1
              dc_position=36
              n_scr_id=41
              n_scid=false
              n_cdm_g_wd=2
              dmrs_type=1
              crc=KO
              nof_cb=1
                0000: c7 12 08

            """.ReplaceLineEndings("\n");
        return changes.Chunk(2).Aggregate(entry, (text, pair) => text.Replace(pair[0], pair[1], StringComparison.Ordinal));
    }

    /// <summary>A dump in which each value is its own place.</summary>
    public static byte[] Dump(int values) =>
        Samples.Cf32(Enumerable.Range(0, values).Select(place => new System.Numerics.Complex(place, 0)));
}
