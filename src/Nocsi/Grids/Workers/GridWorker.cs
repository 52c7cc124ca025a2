using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Receives whole grids with no decoder, on one thread. It keeps its receiver while the pilots stay in their places.
/// </summary>
internal sealed class GridWorker(Constellation[] constellations, GridMethod method, VectorWidth? width = null)
{
    // Within these factors, the squares of samples and of pilots beside the data stay inside single precision.
    private const double MostSample = 1e30;
    private const double MostPilot = 1e5;

    private GridLayout? layout;
    private int antennas;
    private Complex32[] narrowed = [];

    public GridReceiver Receiver { get; private set; } = null!;

    /// <summary>The damaged parts of the last grid. One row has too few samples in a subcarrier to show any.</summary>
    public IReadOnlyList<SetAside> SetAside { get; private set; } = [];

    /// <summary>Whether damage joins the model where the residuals show it.</summary>
    public bool Repairs { get; set; } = true;

    public void Prepare(KnownElements known, int symbols, int antennas)
    {
        if (layout?.Symbols != symbols || layout.Elements != known.Elements || this.antennas != antennas || !Refill(known))
        {
            layout = null;
            var users = new GridUser[constellations.Length];
            for (int user = 0; user < users.Length; user++)
                users[user] = MakeUser(known, user);
            var made = new GridLayout(symbols, known.Elements / symbols, users);
            Receiver = GridReceiver.Create(made, antennas, method, detailed: true, width);
            (layout, this.antennas) = (made, antennas);
        }

        foreach (GridUser user in layout.Users)
        {
            double largest = 0;
            foreach (Complex32 pilot in user.Pilots)
                largest = Math.Max(largest, ((Complex)pilot).Energy());
            if (Math.Sqrt(largest) * user.SymbolScale is > MostPilot or < 1 / MostPilot)
            {
                throw new InvalidInputException(
                    "Its pilots and its constellation differ in size by more than 1e5. Give both as they were sent.");
            }
        }
    }

    /// <summary>
    /// Rounds samples, times a scale, to single precision. NaN and infinity pass, for the receiver to name their place.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public ReadOnlySpan<Complex32> Narrow<TSample>(ReadOnlySpan<TSample> samples, double scale)
        where TSample : unmanaged
    {
        narrowed = narrowed.Length == samples.Length ? narrowed : new Complex32[samples.Length];
        double largest = 0;
        for (int at = 0; at < samples.Length; at++)
        {
            Complex value = typeof(TSample) == typeof(Complex) ? (Complex)(object)samples[at] : (Complex32)(object)samples[at];
            narrowed[at] = new Complex32((float)(value.Real * scale), (float)(value.Imaginary * scale));
            largest = Math.Max(largest, scale * Math.Max(Math.Abs(value.Real), Math.Abs(value.Imaginary)));
        }

        return largest is (> MostSample and < double.PositiveInfinity) or (> 0 and < 1 / MostSample)
            ? throw new InvalidInputException("Its largest sample is outside the limits of 1e-30 and 1e30. Rescale the samples.")
            : narrowed;
    }

    /// <summary>Runs every stage. The priors, if any, are laid out as by <see cref="WriteLlr"/>.</summary>
    public void Receive(
        ReadOnlySpan<Complex32> values, GridKnowledge? told, ReadOnlySpan<float> priors, int bitsPerSymbol,
        CancellationToken cancellation)
    {
        var samples = new GridSamples(values, layout!.Elements, layout.Subcarriers) { Cancellation = cancellation };
        Receiver.Start(samples, told);
        for (int user = 0; user < constellations.Length && !priors.IsEmpty; user++)
        {
            Span<float> planes = Receiver.Priors(user);
            ReadOnlySpan<float> own = priors[(user * (priors.Length / constellations.Length))..];
            for (int at = 0, count = layout.Users[user].DataCount; at < planes.Length; at++)
                planes[at] = own[at % count * bitsPerSymbol + at / count];
        }

        Receiver.Refine(samples);

        // A line's noise is judged against that of the others, and a grid narrower than a resource block has too few samples.
        const int LeastSubcarriers = 12;
        if (Repairs && layout.Symbols > 1 && layout.Subcarriers >= LeastSubcarriers && Receiver.Repair(samples))
            Receiver.Refine(samples);

        // Wrong pilots or points look like damage, and have warnings of their own.
        SetAside = Receiver.SetAside(samples);
        for (int user = 0; user < constellations.Length; user++)
            SetAside = Receiver.Fit(user) == GridFit.Good ? SetAside : [];
    }

    /// <summary>Writes <c>[user, data element, bit]</c>, with 0 where a user has fewer elements or bits.</summary>
    [MethodImpl(Jit.Hot)]
    public void WriteLlr(Span<float> llr, int bitsPerSymbol)
    {
        llr.Clear();
        for (int user = 0; user < constellations.Length && !llr.IsEmpty; user++)
        {
            ReadOnlySpan<float> planes = Receiver.Llr(user);
            Span<float> own = llr[(user * (llr.Length / constellations.Length))..];
            for (int bit = 0, count = layout!.Users[user].DataCount; bit < constellations[user].BitsPerSymbol; bit++)
            {
                for (int at = 0; at < count; at++)
                    own[at * bitsPerSymbol + bit] = planes[bit * count + at];
            }
        }
    }

    private GridUser MakeUser(KnownElements known, int user)
    {
        (Complex32[] pilots, bool[] data) = (new Complex32[known.Elements], new bool[known.Elements]);
        for (int at = 0; at < known.Elements; at++)
            (pilots[at], data[at]) = ((Complex32)known.Pilot(user, at), known.IsData(user, at));
        return new GridUser(constellations[user], pilots, data);
    }

    /// <summary>Copies the pilots' values, as long as everything is in its old place.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Refill(KnownElements known)
    {
        for (int user = 0; user < constellations.Length; user++)
        {
            GridUser old = layout!.Users[user];
            for (int at = 0; at < known.Elements; at++)
            {
                if (old.HasPilot(at) == (known.Pilot(user, at) == Complex.Zero) || old.Data[at] != known.IsData(user, at))
                    return false;
                old.Pilots[at] = (Complex32)known.Pilot(user, at);
            }
        }

        return true;
    }
}
