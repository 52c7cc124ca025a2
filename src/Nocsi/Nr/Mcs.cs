namespace Nocsi.Nr;

/// <summary>A modulation and coding scheme of TS 38.214, tables 5.1.3.1-1 to 5.1.3.1-3.</summary>
internal readonly record struct Mcs(int BitsPerSymbol, double RateTimes1024)
{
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

    public double Rate => RateTimes1024 / 1024;

    public Constellation Constellation => BitsPerSymbol switch
    {
        2 => Constellation.Qpsk,
        4 => Constellation.Qam16,
        6 => Constellation.Qam64,
        _ => Constellation.Qam256,
    };

    /// <summary>The schemes of table 1, 2 or 3, by index. The reserved indices that follow them are left out.</summary>
    public static ReadOnlySpan<Mcs> Table(int number) => number switch
    {
        1 => Qam64Table,
        2 => Qam256Table,
        3 => LowRateTable,
        _ => throw new ArgumentOutOfRangeException(nameof(number)),
    };
}
