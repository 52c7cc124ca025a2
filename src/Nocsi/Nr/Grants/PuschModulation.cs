namespace Nocsi;

/// <summary>The modulations of a 5G uplink slot. Each one's value is its number of bits, <c>Q_m</c>.</summary>
public enum PuschModulation
{
    /// <summary>π/2-BPSK, which needs transform precoding.</summary>
    Pi2Bpsk = 1,

    /// <summary>QPSK.</summary>
    Qpsk = 2,

    /// <summary>16-QAM.</summary>
    Qam16 = 4,

    /// <summary>64-QAM.</summary>
    Qam64 = 6,

    /// <summary>256-QAM.</summary>
    Qam256 = 8,
}
