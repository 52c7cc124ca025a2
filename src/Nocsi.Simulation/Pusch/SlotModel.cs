using Nocsi.Grids;
using Nocsi.Nr;

namespace Nocsi.Simulation;

/// <summary>What fixes the distribution of a 5G slot. With a seed and a block's number, it fixes the slot.</summary>
/// <param name="Grants">What the users send.</param>
/// <param name="Channel">That of every layer, and of the neighbour.</param>
/// <param name="Antennas">The size of the array.</param>
/// <param name="SnrDb">That of a data element, per receive antenna and layer.</param>
/// <param name="InterfererDb">The neighbour's level above the noise, if there is one.</param>
internal sealed record SlotModel(
    PuschConfiguration Grants, ChannelModel Channel, int Antennas, double SnrDb, double? InterfererDb)
{
    public GridShape Shape =>
        new(Antennas, PuschConfiguration.SymbolsPerSlot, Grants.Subcarriers, 1e3 * Grants.SubcarrierSpacing);

    public SlotRegion Region => new GridBounds(Shape.Symbols, Shape.Subcarriers, Grants.GridFirstPrb).Region;

    public double NoiseVariance => Math.Pow(10, -SnrDb / 10);

    /// <summary>The layers, and after them the neighbour.</summary>
    public int Senders => Grants.Layers + (InterfererDb is null ? 0 : 1);

    /// <summary>What a slot holds, and what its DM-RS and its code cost.</summary>
    public BlockSize Size
    {
        get
        {
            int symbols = Grants.Grants.Sum(grant => grant.Layers * grant.DataElements);
            int coded = Grants.Grants.Sum(grant => grant.Layers * grant.DataElements * grant.Constellation.BitsPerSymbol);
            int information = Grants.Grants.Sum(grant => grant.SizeBits);
            double pilots = Grants.Grants.Sum(grant => grant.Layers * DmrsEnergy(grant));
            return new BlockSize(symbols, coded, BlockSize.Offset(symbols + pilots, information), Grants.Grants.Count);
        }
    }

    public static SlotModel Of(Scenario scenario, int antennas, double snrDb)
    {
        if (scenario is not { Constellation: null, BlockLengths: [], Users: 1, PilotSlots: null, Pilot: PilotChoice.Corner })
        {
            throw new InvalidInputException(
                "The grants fix the constellation, the block length, the users and the pilots. Leave those out of the scenario.");
        }

        return new SlotModel(scenario.Pusch!, scenario.Channel, antennas, snrDb, scenario.InterfererDb);
    }

    public void Check(bool keepsChannel = true)
    {
        GridReceiver.CheckAntennas(Antennas);
        Levels.Check(SnrDb, InterfererDb);
        Channel.Check(Antennas, Senders);
        Shape.Check(keepsChannel ? Senders : 1);
    }

    // A port has one CDM group's share of the elements, and takes the power of all groups that carry no data.
    private static double DmrsEnergy(PuschGrant grant) =>
        (double)PuschGrant.SubcarriersPerPrb / grant.CdmGroups * grant.Prbs * grant.DmrsSymbols.Count * grant.DmrsLength
        * grant.CdmGroupsWithoutData;
}
