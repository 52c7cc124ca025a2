using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// Finds the LLRs of a user whose data is spread by a DFT. To the bands, its elements are Gaussian. This equalises each OFDM
/// symbol by MMSE, demaps behind the inverse DFT, and returns what the constellation adds as the elements' Gaussian priors.
/// That is expectation propagation, with one variance for each OFDM symbol.
/// </summary>
internal sealed unsafe class Despreader<TVector>
    where TVector : unmanaged, ISimd<TVector, float>
{
    // Noise-free samples would leave a prior of no variance, which nothing could move again.
    private const double LeastVariance = 1e-5;

    private readonly LlrPlanes<TVector> elements;
    private readonly SoftMapper<TVector> mapper;
    private readonly Fft dft;
    private readonly bool alternates;
    private readonly int length, stride, count, bits;
    private readonly Complex[] line, priorMeans;
    private readonly Planes matched, means;
    private readonly float* variances, rowLlr, rowPriors;

    /// <param name="user">The user. Each of its OFDM symbols with data has the same number of data elements.</param>
    /// <param name="subcarriers">The width of the layout.</param>
    /// <param name="elements">Its observations and priors, as <see cref="GaussianSymbol{TVector}"/> lays them out.</param>
    /// <param name="arena">The scratch memory.</param>
    public Despreader(GridUser user, int subcarriers, LlrPlanes<TVector> elements, Arena arena)
    {
        this.elements = elements;
        int firstRow = Array.IndexOf(user.Data, true) / subcarriers;
        length = user.Data.AsSpan(firstRow * subcarriers, subcarriers).Count(true);
        stride = Arena.Padded(length);
        count = user.DataCount;
        bits = user.Constellation.BitsPerSymbol;
        alternates = user.Spreading == Spreading.DftOfAlternatingPhase;
        mapper = new SoftMapper<TVector>(user with { Spreading = Spreading.None }, stride, arena);
        dft = new Fft(length);
        (line, priorMeans) = (new Complex[length], new Complex[count]);
        (matched, means) = (arena.Matrix(1, length), arena.Matrix(1, length));
        variances = arena.Floats(stride);
        rowLlr = arena.Floats(bits * stride);
        rowPriors = arena.Floats(bits * stride);
        (Llr, Priors) = (new float[bits * count], new float[bits * count]);
        Equalized = new Complex32[count];
    }

    /// <summary><c>[bit, data symbol]</c>.</summary>
    public float[] Llr { get; }

    /// <summary>A decoder's LLRs, laid out like <see cref="Llr"/>.</summary>
    public float[] Priors { get; }

    public bool HasPriors { get; set; }

    /// <summary><c>[data symbol]</c>: the unbiased estimates, before any decision of their own.</summary>
    public Complex32[] Equalized { get; }

    /// <summary>Reads the observations of all bands. With no feedback, the LLRs are those of a linear equaliser.</summary>
    /// <param name="feedbackPasses">How often the constellation's priors go back to the elements.</param>
    public void Run(int feedbackPasses)
    {
        for (int first = 0; first < count; first += length)
        {
            if (!elements.HasPriors)
                ForgetPriors(first);
            for (int pass = 0; pass < Math.Max(feedbackPasses, 1); pass++)
            {
                double gain = Equalise(first);
                Demap(first, gain);
                if (feedbackPasses > 0)
                    FeedBack(first, gain);
            }
        }

        elements.HasPriors |= feedbackPasses > 0;
    }

    private Span<float> Plane(float[] planes, int plane, int first) => planes.AsSpan(plane * count + first, length);

    private Complex Rotation(int symbol) => alternates && symbol % 2 == 1 ? Complex.ImaginaryOne : Complex.One;

    private void ForgetPriors(int first)
    {
        Array.Clear(priorMeans, first, length);
        Plane(elements.Priors, 0, first).Clear();
        Plane(elements.Priors, 1, first).Clear();
        Plane(elements.Priors, 2, first).Fill(1);
    }

    /// <summary>Fills the data symbols' observations, without their own priors, and returns the gain that they share.</summary>
    [MethodImpl(Jit.Hot)]
    private double Equalise(int first)
    {
        ReadOnlySpan<float> real = Plane(elements.Llr, 0, first), imaginary = Plane(elements.Llr, 1, first);
        ReadOnlySpan<float> gains = Plane(elements.Llr, 2, first);
        ReadOnlySpan<float> priorReal = Plane(elements.Priors, 0, first), priorImaginary = Plane(elements.Priors, 1, first);
        double priorVariance = Plane(elements.Priors, 2, first)[0], weights = 0, weightedGains = 0;
        for (int at = 0; at < length; at++)
        {
            double weight = 1 / (1 + priorVariance * gains[at]);
            line[at] =
                new Complex(real[at] - gains[at] * priorReal[at], imaginary[at] - gains[at] * priorImaginary[at]).Times(weight);
            weights += weight;
            weightedGains += weight * gains[at];
        }

        dft.Inverse(line);
        double gain = weightedGains / weights;
        for (int at = 0; at < length; at++)
        {
            Complex seen = line[at].Times(length / weights) * Rotation(at).Conjugate() + priorMeans[first + at].Times(gain);
            matched[0, at] = seen;
            Equalized[first + at] = gain > 0 ? (Complex32)seen.Times(1 / gain) : default;
        }

        return gain;
    }

    [MethodImpl(Jit.Hot)]
    private void Demap(int first, double gain)
    {
        const float Most = LlrPlanes<TVector>.MostPrior;
        for (int bit = 0; bit < bits && HasPriors; bit++)
        {
            ReadOnlySpan<float> priors = Plane(Priors, bit, first);
            for (int at = 0; at < length; at++)
                rowPriors[bit * stride + at] = Math.Clamp(priors[at], -Most, Most);
        }

        for (nint at = 0; at < length; at += TVector.Count)
        {
            var seen = new Observation<TVector>(ComplexLanes<TVector>.Load(matched, 0, at), TVector.Splat((float)gain));
            mapper.Demap(seen, HasPriors ? rowPriors + at : null, rowLlr + at, out Belief<TVector> belief);
            belief.Mean.Store(means, 0, at);
            *(TVector*)(variances + at) = belief.Variance;
        }

        for (int bit = 0; bit < bits; bit++)
            new ReadOnlySpan<float>(rowLlr + bit * stride, length).CopyTo(Plane(Llr, bit, first));
    }

    /// <summary>The new priors are the beliefs, with the observations that gave them divided out.</summary>
    [MethodImpl(Jit.Hot)]
    private void FeedBack(int first, double gain)
    {
        double variance = 0;
        for (int at = 0; at < length; at++)
            variance += variances[at] / length;

        // Beliefs that are no sharper than those of Gaussian data add nothing.
        double sharpening = 1 - gain * variance;
        if (!(sharpening > variance))
        {
            ForgetPriors(first);
            return;
        }

        for (int at = 0; at < length; at++)
        {
            priorMeans[first + at] = (means[0, at] - matched[0, at].Times(variance)).Times(1 / sharpening);
            line[at] = priorMeans[first + at] * Rotation(at);
        }

        dft.Forward(line);
        Span<float> real = Plane(elements.Priors, 0, first), imaginary = Plane(elements.Priors, 1, first);
        for (int at = 0; at < length; at++)
            (real[at], imaginary[at]) = ((float)line[at].Real, (float)line[at].Imaginary);
        Plane(elements.Priors, 2, first).Fill((float)Math.Max(variance / sharpening, LeastVariance));
    }
}
