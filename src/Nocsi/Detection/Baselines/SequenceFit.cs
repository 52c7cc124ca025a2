using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Baselines;

/// <summary>
/// How a scaled block <c>X</c> meets the users' sequences <c>S[user, slot]</c>. A linear channel estimate is
/// <c>H = C (S S^H + ridge)^-1</c> with <c>C = X S^H</c>, so <c>C</c>, <c>C^H X</c> and two small matrices tell all about it.
/// </summary>
internal sealed unsafe class SequenceFit<TVector>(Constellation constellation, int slots, int users)
    where TVector : unmanaged, ISimd<TVector, double>
{
    private readonly Correlator<TVector> correlator = new(slots);
    private readonly AlignedArray<Complex> symbols = new(users * slots), matched = new(users * slots);
    private readonly UserMatrix overlap = new(users), power = new(users), inverse = new(users);
    private AlignedArray<Complex> correlations;
    private ScaledBlock block;
    private uint staleUsers;

    /// <summary><c>S S^H</c>.</summary>
    public ref readonly UserMatrix Overlap => ref overlap;

    /// <summary><c>C^H C</c>.</summary>
    public ref readonly UserMatrix Power => ref power;

    /// <summary><c>(S S^H + ridge)^-1</c>, as <see cref="Solve"/> left it.</summary>
    public ref readonly UserMatrix Inverse => ref inverse;

    /// <summary>The user's row of <c>S</c>.</summary>
    public Complex* Symbols(int user) => symbols.Start + user * slots;

    /// <summary>The user's row of <c>C^H X</c>, which is <c>G s</c>.</summary>
    public Complex* Matched(int user) => matched.Start + user * slots;

    /// <summary>Starts on a block with these sequences. Pilots with zero in the data slots serve too.</summary>
    [MethodImpl(Jit.Hot)]
    public void Reset(in ScaledBlock samples, ReadOnlySpan<Complex> sequences)
    {
        (block, staleUsers) = (samples, uint.MaxValue);
        sequences.CopyTo(new Span<Complex>(symbols.Start, symbols.Length));
        if (correlations.Length < users * samples.Samples.Antennas)
            correlations = new AlignedArray<Complex>(users * samples.Samples.Antennas);
    }

    /// <summary>Takes the decisions <c>[user, slot]</c> into the data slots, and returns whether any symbol changed.</summary>
    [MethodImpl(Jit.Hot)]
    public bool Adopt(ReadOnlySpan<int> indices)
    {
        ReadOnlySpan<Complex> points = constellation.Points;
        uint changedUsers = 0;
        for (int user = 0; user < users; user++)
        {
            bool changed = false;
            Complex* symbol = Symbols(user);
            foreach (int index in indices.Slice(user * slots, slots))
            {
                Complex point = index < 0 ? *symbol : points[index];
                changed |= point.Real != symbol->Real | point.Imaginary != symbol->Imaginary;
                *symbol++ = point;
            }

            changedUsers |= (changed ? 1u : 0) << user;
        }

        staleUsers |= changedUsers;
        return changedUsers != 0;
    }

    /// <summary>Reads the samples again for each user whose sequence has changed.</summary>
    [MethodImpl(Jit.Hot)]
    public void Update()
    {
        if (staleUsers == 0)
            return;
        for (int user = 0; user < users; user++)
        {
            if ((staleUsers >> user & 1) == 0)
                continue;
            Complex* correlation = correlations.Start + user * block.Samples.Antennas;
            Correlate(new ReadOnlySpan<Complex>(Symbols(user), slots), correlation);
            SampleRows<TVector>.Combine(block.Samples, correlation, block.Scale, Matched(user));
        }

        UpdateMatrices();
        staleUsers = 0;
    }

    /// <summary>
    /// Updates the fit from the block's Gram matrix. That serves for deciding; a channel needs <see cref="Update"/>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void UpdateFrom(SplitMatrix gram, SplitMatrix scratch)
    {
        SplitVector sequence = scratch.Column(0), product = scratch.Column(1);
        for (int user = 0; user < users; user++)
        {
            for (int slot = 0; slot < slots; slot++)
                sequence[slot] = Symbols(user)[slot];
            LinearAlgebra<TVector>.Multiply(gram, sequence, product);
            for (int slot = 0; slot < slots; slot++)
                Matched(user)[slot] = product[slot];
        }

        UpdateMatrices();
        staleUsers = uint.MaxValue;
    }

    /// <summary>
    /// Sets <see cref="Inverse"/>, and returns the first user whose sequence depends on the earlier ones, or -1.
    /// </summary>
    public int Solve(ReadOnlySpan<double> ridge) => inverse.SetInverse(overlap, ridge);

    /// <summary>Solves without a ridge, and returns the energy of the block in the span of the sequences.</summary>
    [MethodImpl(Jit.Hot)]
    public double SolveLeastSquares()
    {
        Solve([]);
        double explained = 0;
        for (int user = 0; user < users; user++)
            explained += UserMatrix.ProductEntry(inverse, power, user, user).Real;
        return Math.Clamp(explained, 0, block.Energy);
    }

    /// <summary>Writes the channel <c>[user, antenna]</c> of the last solution, in the units of the samples.</summary>
    [MethodImpl(Jit.Hot)]
    public void WriteChannel(Span<Complex> channel)
    {
        int antennas = block.Samples.Antennas;
        channel.Clear();
        for (int user = 0; user < users; user++)
        {
            Span<Complex> row = channel.Slice(user * antennas, antennas);
            for (int other = 0; other < users; other++)
                ComplexRows.AddScaled(row, inverse[other, user], new(correlations.Start + other * antennas, antennas));
        }

        // Last, since its product with the inverse could underflow.
        ComplexRows.Scale(channel, 1 / block.Scale);
    }

    [MethodImpl(Jit.Hot)]
    private void Correlate(ReadOnlySpan<Complex> sequence, Complex* output)
    {
        int first = 0, last = slots - 1;
        while (first < last && sequence[first] == Complex.Zero)
            first++;
        while (first < last && sequence[last] == Complex.Zero)
            last--;

        // A lone pilot, the usual case, needs one column only.
        if (first == last)
            SampleRows<TVector>.ScaleColumn(block.Samples, first, sequence[first].Conjugate() * block.Scale, output);
        else
            correlator.Correlate(block.Samples, sequence, block.Scale, output);
    }

    [MethodImpl(Jit.Hot)]
    private void UpdateMatrices()
    {
        for (int row = 0; row < users; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                overlap[column, row] = (overlap[row, column] = InnerProduct(Symbols(row), Symbols(column))).Conjugate();
                power[column, row] = (power[row, column] = InnerProduct(Matched(row), Symbols(column))).Conjugate();
            }

            power[row, row] = power[row, row].Real;
        }
    }

    /// <summary>The sum of <c>left conj(right)</c> over the slots.</summary>
    [MethodImpl(Jit.Inline)]
    private Complex InnerProduct(Complex* left, Complex* right)
    {
        Complex sum = 0;
        for (int slot = 0; slot < slots; slot++)
            sum += left[slot] * right[slot].Conjugate();
        return sum;
    }
}
