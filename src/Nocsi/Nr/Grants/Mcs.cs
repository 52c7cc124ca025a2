namespace Nocsi.Nr;

/// <summary>A modulation and coding scheme of TS 38.214, 5.1.3.1 and 6.1.4.1. A reserved one has no rate.</summary>
internal readonly record struct Mcs(int BitsPerSymbol, double RateTimes1024)
{
    public const int MaxIndex = 31;

    private static readonly Mcs[] Qam64Table =
    [
        new(2, 120), new(2, 157), new(2, 193), new(2, 251), new(2, 308), new(2, 379), new(2, 449), new(2, 526), new(2, 602),
        new(2, 679), new(4, 340), new(4, 378), new(4, 434), new(4, 490), new(4, 553), new(4, 616), new(4, 658), new(6, 438),
        new(6, 466), new(6, 517), new(6, 567), new(6, 616), new(6, 666), new(6, 719), new(6, 772), new(6, 822), new(6, 873),
        new(6, 910), new(6, 948),
    ];

    private static readonly Mcs[] Qam256Table =
    [
        new(2, 120), new(2, 193), new(2, 308), new(2, 449), new(2, 602), new(4, 378), new(4, 434), new(4, 490), new(4, 553),
        new(4, 616), new(4, 658), new(6, 466), new(6, 517), new(6, 567), new(6, 616), new(6, 666), new(6, 719), new(6, 772),
        new(6, 822), new(6, 873), new(8, 682.5), new(8, 711), new(8, 754), new(8, 797), new(8, 841), new(8, 885), new(8, 916.5),
        new(8, 948),
    ];

    private static readonly Mcs[] LowRateTable =
    [
        new(2, 30), new(2, 40), new(2, 50), new(2, 64), new(2, 78), new(2, 99), new(2, 120), new(2, 157), new(2, 193),
        new(2, 251), new(2, 308), new(2, 379), new(2, 449), new(2, 526), new(2, 602), new(4, 340), new(4, 378), new(4, 434),
        new(4, 490), new(4, 553), new(4, 616), new(6, 438), new(6, 466), new(6, 517), new(6, 567), new(6, 616), new(6, 666),
        new(6, 719), new(6, 772),
    ];

    private static readonly Mcs[] PrecodedQam64Table = [.. Qam64Table[..17], .. Qam64Table[18..]];

    private static readonly Mcs[] PrecodedLowRateTable =
    [
        .. LowRateTable[..15], new(2, 679), .. LowRateTable[16..21], new(4, 658), new(4, 699), new(4, 772), new(6, 567),
        new(6, 616), new(6, 666), new(6, 772),
    ];

    // TS 38.211, 5.1.1, without the factor j of every other element.
    private static readonly Constellation Pi2Bpsk =
        Constellation.Named("pi2-bpsk", [new(Math.Sqrt(0.5), Math.Sqrt(0.5)), new(-Math.Sqrt(0.5), -Math.Sqrt(0.5))]);

    public bool IsReserved => RateTimes1024 == 0;

    public double Rate => RateTimes1024 / 1024;

    public Constellation Constellation => BitsPerSymbol switch
    {
        1 => Pi2Bpsk,
        2 => Constellation.Qpsk,
        4 => Constellation.Qam16,
        6 => Constellation.Qam64,
        _ => Constellation.Qam256,
    };

    /// <summary>Looks up an index from 0 to <see cref="MaxIndex"/> in table 1, 2 or 3.</summary>
    public static Mcs Of(int table, int index, bool precoded = false, bool pi2Bpsk = false)
    {
        Mcs[] schemes = table switch
        {
            1 => precoded ? PrecodedQam64Table : Qam64Table,
            2 => Qam256Table,
            _ => precoded ? PrecodedLowRateTable : LowRateTable,
        };
        bool hasQ = precoded && table != 2;
        int q = hasQ && pi2Bpsk ? 1 : 2;
        if (index >= schemes.Length)
            return new(hasQ && index == schemes.Length ? q : 2 * (index - schemes.Length + (hasQ ? 0 : 1)), 0);
        return hasQ && index < (table == 1 ? 2 : 6) ? new(q, schemes[index].RateTimes1024 * 2 / q) : schemes[index];
    }
}
