using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>The parts that a band passes through in a round, and the memory that they share.</summary>
internal sealed class Stages<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    public Stages(GridLayout layout, int antennas, Arena? arena = null)
    {
        Arena = arena ?? new Arena();
        Plan = new BandPlan(layout, Arena);
        Model = new ChannelModel(Plan, antennas);
        Range = new SampleRange<TVector>(layout, antennas);
        Antennas = new AntennaModel<TVector>(Plan, Model, Arena);
        Loader = new BandLoader<TVector>(Plan, Range, Antennas.Transform, Arena);
        Symbols = new SoftSymbols<TVector>(Plan, Model, Arena);
        Fit = new ChannelFit<TVector>(Plan, Model, Symbols, Arena);
        Demapper = new BandDemapper<TVector>(Plan, Model.Groups, Arena);
    }

    public Arena Arena { get; }

    public BandPlan Plan { get; }

    public ChannelModel Model { get; }

    public SampleRange<TVector> Range { get; }

    public AntennaModel<TVector> Antennas { get; }

    public BandLoader<TVector> Loader { get; }

    public SoftSymbols<TVector> Symbols { get; }

    public ChannelFit<TVector> Fit { get; }

    public BandDemapper<TVector> Demapper { get; }

    /// <summary>Null unless the slot in hand is damaged.</summary>
    public DamageModel<TVector>? Damage { get; set; }

    /// <summary>What is known about the slot in hand.</summary>
    public GridKnowledge Told { get; set; } = GridKnowledge.None;

    /// <summary>Loads each band with the window in the same place: the rows of its pilots, or the whole.</summary>
    public void LoadAll(in GridSamples samples, ReadOnlySpan<Band> bands, Window[] windows, bool whole = false)
    {
        for (int index = 0; index < bands.Length; index++)
            Loader.Load(samples, bands[index], windows[index], whole);
    }
}
