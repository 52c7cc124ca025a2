namespace Nocsi.Nr;

/// <summary>The names of the modulations.</summary>
internal static class PuschModulations
{
    public const string Choices = "pi2-bpsk, qpsk, 16qam, 64qam or 256qam";

    public static string Name(this PuschModulation modulation) => new Mcs((int)modulation, 0).Constellation.Name;

    /// <summary>Takes the spellings of 3GPP, MATLAB and srsRAN too. Null for an unknown name.</summary>
    public static PuschModulation? Find(string name) => Names.Fold(name.Replace("/", "", StringComparison.Ordinal)) switch
    {
        "pi2bpsk" or "π2bpsk" => PuschModulation.Pi2Bpsk,
        "qpsk" or "4qam" or "qam4" => PuschModulation.Qpsk,
        "16qam" or "qam16" => PuschModulation.Qam16,
        "64qam" or "qam64" => PuschModulation.Qam64,
        "256qam" or "qam256" => PuschModulation.Qam256,
        _ => null,
    };
}
