using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;
using Nocsi.Ofdm;
using static Nocsi.Mention;

namespace Nocsi.Nr;

/// <summary>
/// Turns a recording of any length into the grids of its slots, holding a few slots at a time. It finds the first whole slot from
/// the DM-RS, and takes out DC, the frequency offset, the drift of the sample clock and the phase of TS 38.211, 5.4.
/// </summary>
internal sealed class WaveformDemodulator : IDisposable
{
    // The FFT lengths of each antenna that a search needs at once.
    private const int HeldSymbols = 64;

    private readonly WaveformSource source;
    private readonly SymbolReader reader;
    private readonly SlotSynchroniser synchroniser;
    private readonly Complex[] row;
    private bool hasEnded;

    /// <param name="schedule">Its blocks are the recording's consecutive slots. Reading ends with the last of them.</param>
    /// <param name="options">What the recording does not say.</param>
    /// <param name="read">Gives the samples.</param>
    /// <param name="antennas">The number of antennas.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">An option is wrong, or the slots are not consecutive.</exception>
    public WaveformDemodulator(
        PuschSchedule schedule, WaveformOptions options, SampleReader read, int antennas,
        CancellationToken cancellation = default)
        : this(Checked(schedule.SubcarrierSpacing, schedule.Subcarriers, options, antennas), options, new SlotQueue(schedule),
            schedule.GridFirstPrb, new Recording(antennas, read, cancellation) { Mirror = options.Mirror })
    {
    }

    /// <summary>For the same grants in every slot, to the end of the recording. See <see cref="Consecutive"/>.</summary>
    public WaveformDemodulator(
        PuschConfiguration grants, WaveformOptions options, SampleReader read, int antennas,
        CancellationToken cancellation = default)
        : this(Checked(grants.SubcarrierSpacing, grants.Subcarriers, options, antennas), options,
            new SlotQueue(Consecutive(grants)), grants.GridFirstPrb,
            new Recording(antennas, read, cancellation) { Mirror = options.Mirror })
    {
    }

    private WaveformDemodulator(
        Numerology numerology, WaveformOptions options, SlotQueue slots, int firstPrb, Recording recording)
    {
        source = new WaveformSource(recording, numerology, options, slots, firstPrb);
        reader = new SymbolReader(recording, numerology, options);
        synchroniser = new SlotSynchroniser(source, reader);
        row = new Complex[options.Subcarriers];
    }

    public int Subcarriers => row.Length;

    /// <summary>The first sample of block 0, once a slot with a grant has been read. The delays count from it.</summary>
    public long Start => synchroniser.Start;

    /// <summary>The slots that have been handed out.</summary>
    public long Blocks { get; private set; }

    /// <summary>The samples of each antenna that have been read.</summary>
    public long Position => source.Recording.Position;

    public IReadOnlyList<FitWarning> Warnings => [.. synchroniser.Faults.Warnings(source.Options.CarrierFrequency)];

    /// <summary>The grants with the slot numbers of a waveform, which rise by 1 even if no step was given.</summary>
    public static PuschConfiguration Consecutive(PuschConfiguration grants) => grants.SlotStep switch
    {
        1 => grants,
        0 => new(grants.SubcarrierSpacing, grants.Slot, grants.Grants, slotStep: 1) { GridFirstPrb = grants.GridFirstPrb },
        _ => throw new InvalidInputException(
            $"'slot_step' is {grants.SlotStep}, but a waveform's slots are consecutive. Give {SetKey("slot_step", 1)}, " +
            $"or a schedule with a row for each slot that has the grant."),
    };

    /// <summary>
    /// Fills in as many slots as fit, and returns their number: 0 at the end. A slot with no grant reads as zeros.
    /// </summary>
    /// <param name="grids"><c>[block, antenna, symbol, subcarrier]</c>.</param>
    /// <param name="removed">Gets what was taken out of each slot.</param>
    /// <exception cref="InvalidInputException">No start fits, the recording is too short, or a sample is not finite.</exception>
    public int Read(Span<Complex32> grids, Span<SlotOffset> removed)
    {
        int length = reader.Antennas * Numerology.Symbols * Subcarriers, count = 0;
        for (; !hasEnded && count < Math.Min(grids.Length / length, removed.Length); count++, Blocks++)
        {
            hasEnded = Blocks == source.Slots.Blocks || !ReadSlot(grids.Slice(count * length, length), out removed[count]);
            if (hasEnded)
                break;
        }

        if (hasEnded && synchroniser.IsGuessing)
            throw StartSuspects.NothingFits(source);
        if (hasEnded && Blocks == 0 && source.Slots.Blocks > 0)
        {
            throw new InvalidInputException(
                $"The waveform has {Position:N0} samples, which hold no whole slot of {source.BlockStart(1):N0} from sample " +
                $"{Start:N0}. Check the number of antennas, {Named("sample_rate")} and {Named("start")}.");
        }

        return count;
    }

    public void Dispose() => source.Slots.Dispose();

    private static Numerology Checked(int spacing, int neededSubcarriers, WaveformOptions options, int antennas)
    {
        Numerology numerology = options.NumerologyAt(spacing);
        Limits.CheckAntennas(antennas);
        int most = Recording.MaxHeldSamples / HeldSymbols / numerology.FftSize;
        if (antennas > most)
        {
            throw new InvalidInputException(
                $"{antennas} antennas is past the limit of {most} for a waveform at this sample rate. " +
                $"Check the axis order, or use fewer.");
        }

        if (neededSubcarriers > options.Subcarriers)
        {
            throw new InvalidInputException(
                $"The grants reach over {neededSubcarriers / PuschGrant.SubcarriersPerPrb} resource blocks, but " +
                $"{Named("prbs")} is {options.Prbs}. Give the whole carrier's width, and its first common resource block " +
                $"as 'grid_first_prb'.");
        }

        return numerology;
    }

    private bool ReadSlot(Span<Complex32> grid, out SlotOffset removed)
    {
        removed = default;
        source.Recording.Cancellation.ThrowIfCancellationRequested();
        if (!synchroniser.Enter(Blocks))
            return false;
        SlotPilots next = source.Slots.Ahead().First();
        if (next.Block > Blocks)
        {
            grid.Clear();
            return true;
        }

        if (synchroniser.Locate(next) is not { } place)
            return false;
        source.Slots.Pop();
        Demodulate(place, grid);
        Numerology numerology = source.Numerology;
        removed = new SlotOffset(
            (place.Start - Start - source.BlockStart(Blocks)) / numerology.SampleRate, 1e3 * numerology.Spacing * place.Offset);
        return true;
    }

    [MethodImpl(Jit.Hot)]
    private void Demodulate(SlotPlace place, Span<Complex32> grid)
    {
        reader.Aim(place, symbolMask: -1);
        for (int symbol = 0; symbol < Numerology.Symbols; symbol++)
        {
            for (int antenna = 0; antenna < reader.Antennas; antenna++)
            {
                reader.Transform(antenna, symbol, .., row);
                Span<Complex32> subcarriers = grid.Slice((antenna * Numerology.Symbols + symbol) * row.Length, row.Length);
                for (int at = 0; at < subcarriers.Length; at++)
                    subcarriers[at] = (Complex32)row[at];
            }
        }
    }
}
