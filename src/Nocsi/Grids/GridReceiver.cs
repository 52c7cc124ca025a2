using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Receives the users of one layout, slot after slot, in stages that a decoder can come between. It is used by one thread at a
/// time, allocates nothing per slot, and gives a slot the same answer whatever came before. See <c>docs/joint.md</c>.
/// </summary>
internal abstract class GridReceiver
{
    /// <summary>The receiver keeps matrices of antennas by antennas.</summary>
    private const int MaxAntennas = 1024;

    /// <summary>The mean over the antennas of the variance of noise and interference.</summary>
    public abstract double NoiseVariance { get; }

    /// <summary>
    /// Whether the data alone has given all it can, so that only a decoder's <see cref="Priors"/> can add more.
    /// </summary>
    public abstract bool WantsFeedback { get; }

    /// <summary>
    /// Whether its rounds are so dear that it pauses between them. Sound <see cref="Priors"/> then save rounds.
    /// </summary>
    public abstract bool Pauses { get; }

    /// <summary>
    /// The SNR, after separating the users, below which a slot is unlikely to be easy. It then gets no quick first pass.
    /// </summary>
    public double EasySnr { get; set; }

    public static void CheckAntennas(int antennas)
    {
        if (antennas is < 1 or > MaxAntennas)
        {
            throw new InvalidInputException(
                $"This detector takes 1 to {MaxAntennas} antennas, not {antennas}. Check the axis order.");
        }
    }

    /// <summary>
    /// Makes a receiver. Only a <paramref name="detailed"/> one can tell its decisions, its channel and its fit. Receivers whose
    /// arenas have the same pool must finish one slot before another starts.
    /// </summary>
    public static GridReceiver Create(
        GridLayout layout, int antennas, GridMethod method, bool detailed = false, VectorWidth? width = null,
        Arena? arena = null)
    {
        CheckAntennas(antennas);

        // One function for each width, so that only the types of the width in use are loaded.
        GridReceiver Wide() => new BandedReceiver<Simd512<float>>(layout, antennas, method, detailed, arena);
        GridReceiver Middle() => new BandedReceiver<Simd256<float>>(layout, antennas, method, detailed, arena);
        GridReceiver Narrow() => new BandedReceiver<Simd128<float>>(layout, antennas, method, detailed, arena);
        return (width ?? VectorWidths.Widest) switch
        {
            VectorWidth.Bits512 => Wide(),
            VectorWidth.Bits256 => Middle(),
            _ => Narrow(),
        };
    }

    /// <summary>Begins a slot: learns what it is not told, and finds LLRs from the pilots alone.</summary>
    /// <param name="samples">The slot.</param>
    /// <param name="told">What is known. A delay profile's basis is kept while the list is the same object.</param>
    /// <param name="trueChannel">
    /// For <see cref="GridMethod.PerfectCsi"/>: <c>[user, antenna, symbol, subcarrier]</c>, with the strides of the samples.
    /// </param>
    /// <param name="mayBeQuick">
    /// Whether rough statistics and max-log LLRs will do until <see cref="Refine"/>, as they do to decode an easy slot.
    /// </param>
    /// <exception cref="InvalidInputException">A sample is NaN or infinite.</exception>
    public abstract void Start(
        in GridSamples samples, GridKnowledge? told = null, ReadOnlySpan<Complex32> trueChannel = default, bool mayBeQuick =
            true);

    /// <summary>
    /// More bits than any receiver could get from one of a user's data elements: Shannon's capacity with the channel known, no
    /// other user, and twice the measured SNR. It is infinite where the pilots are too few to tell. The LLRs stay as they are.
    /// </summary>
    public abstract double Capacity(in GridSamples samples, int user);

    /// <summary>Improves the LLRs from the data and the priors. Returns false when there is nothing more to gain.</summary>
    /// <param name="samples">The slot.</param>
    /// <param name="mayPause">Lets it return early where rounds are dear, for a decoder to try. The next call goes on.</param>
    public abstract bool Refine(in GridSamples samples, bool mayPause = false);

    /// <summary>
    /// Looks for damage in the residuals, once for each slot. If there is any, the slot starts afresh with a model of it, and
    /// <see cref="Refine"/> is to follow. If not, it returns false, and the LLRs are as good as they were.
    /// </summary>
    public abstract bool Repair(in GridSamples samples);

    /// <summary>What <see cref="Repair"/> and the rounds after it have set aside.</summary>
    public abstract IReadOnlyList<SetAside> SetAside(in GridSamples samples);

    /// <summary><c>[bit, data element]</c>: <c>ln(P(1) / P(0))</c>, without each bit's own prior.</summary>
    public abstract ReadOnlySpan<float> Llr(int user);

    /// <summary>
    /// A decoder's LLRs, laid out like <see cref="Llr"/>. Whoever asks fills all. They hold until the next slot.
    /// </summary>
    public abstract Span<float> Priors(int user);

    public abstract GridReport Report(int user);

    public abstract GridFit Fit(int user);

    /// <summary>
    /// Writes <c>[user, symbol, subcarrier]</c>: the index of the likeliest point, and -1 where there is no data.
    /// </summary>
    public abstract void WriteIndices(Span<int> indices);

    /// <summary>Writes <c>[data element]</c>: a user's equalised symbols, unbiased, for data of unit mean energy.</summary>
    public abstract void WriteEqualized(int user, Span<Complex32> symbols);

    /// <summary>Writes <c>[user, antenna, symbol, subcarrier]</c>.</summary>
    public abstract void WriteChannel(Span<Complex32> channel);
}
