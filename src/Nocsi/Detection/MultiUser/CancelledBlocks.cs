using System.Numerics;
using System.Runtime.CompilerServices;
using Nocsi.Baselines;
using Nocsi.Kernels;

namespace Nocsi.MultiUser;

/// <summary>
/// A small batch of one-user blocks, each made from a block of several users by subtracting all but one of them.
/// </summary>
internal sealed unsafe class CancelledBlocks<TVector>
    where TVector : unmanaged, ISimd<TVector, double>
{
    // The exact detector works on this many blocks at once, as long as they stay in the cache.
    private const int MaxBlocks = 16;
    private const int MaxBytes = 600_000;

    private readonly Constellation constellation;
    private readonly int antennas, slots;
    private readonly AlignedArray<Complex> samples;
    private readonly Pilots pilots;
    private readonly DetectionResult result = new();

    // For each other user, minus its symbols and then minus j times them: what the two parts of its channel multiply.
    private readonly AlignedArray<Complex> interference;
    private readonly AlignedArray<Complex> gains = new(Limits.Users);

    public CancelledBlocks(Constellation constellation, int antennas, int slots, int users)
    {
        (this.constellation, this.antennas, this.slots) = (constellation, antennas, slots);
        Capacity = Math.Clamp(MaxBytes / (antennas * slots * sizeof(Complex)), 1, MaxBlocks);
        samples = new AlignedArray<Complex>(Capacity * antennas * slots);
        interference = new AlignedArray<Complex>(2 * users * slots);

        // One pilot leaves the most data slots, so the result has room for any pattern that is loaded later.
        Complex[] onePilot = [.. Enumerable.Range(0, Capacity * slots).Select(at => at % slots == 0 ? Complex.One : 0)];
        pilots = Pilots.PerBlock(onePilot, slots);
        result.Reshape(Capacity, antennas, pilots, constellation.BitsPerSymbol, soft: false, layered: false);
    }

    public int Antennas => antennas;

    public int Capacity { get; }

    public Batch AsBatch(DetectorOptions options, CancellationToken token) =>
        new(new SampleBlock(samples.Start, isDouble: true, antennas, slots), constellation, pilots, options, result, token);

    /// <summary>
    /// Fills a place with a block times <paramref name="scale"/>, less the other users as the batch's result has them.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Load(int place, Batch batch, int block, int user, double scale)
    {
        Complex* output = samples.Start + place * antennas * slots;
        SampleBlock source = batch.Samples(block);
        int others = LoadInterference(batch.Result.SymbolRows[block], user);
        ReadOnlySpan<Complex> channel = batch.Result.ChannelRows[block];
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            for (int other = 0; other < others; other++)
                gains[other] = channel[(other < user ? other : other + 1) * antennas + antenna] * scale;
            if (source.IsDouble)
                CancelRow((double*)source.Start + 2 * antenna * slots, scale, others, (double*)(output + antenna * slots));
            else
                CancelRow((float*)source.Start + 2 * antenna * slots, scale, others, (double*)(output + antenna * slots));
        }

        Span<Complex> known = pilots.Overwrite(place);
        batch.Pilots.ForBlock(block).Slice(user * slots, slots).CopyTo(known);
        FillSilence(output, known, batch.Result.IndexRows[block][..slots]);
    }

    [MethodImpl(Jit.Hot)]
    private int LoadInterference(ReadOnlySpan<Complex> symbols, int user)
    {
        int others = symbols.Length / slots - 1;
        for (int other = 0; other < others; other++)
        {
            for (int slot = 0; slot < slots; slot++)
            {
                Complex symbol = symbols[(other < user ? other : other + 1) * slots + slot];
                interference[2 * other * slots + slot] = -symbol;
                interference[(2 * other + 1) * slots + slot] = new Complex(symbol.Imaginary, -symbol.Real);
            }
        }

        return others;
    }

    [MethodImpl(Jit.Inline)]
    private void CancelRow<TPart>(TPart* row, double scale, int others, double* output)
        where TPart : unmanaged
    {
        nint length = 2 * slots;
        for (nint start = 0; start < length; start += TVector.Count)
        {
            nint at = Math.Min(start, length - TVector.Count);
            TVector rest = SampleRows<TVector>.Load(row + at) * TVector.Splat(scale);
            double* symbols = (double*)interference.Start + at;
            for (Complex* gain = gains.Start; gain < gains.Start + others; gain++, symbols += 2 * length)
            {
                rest = TVector.AddProduct(rest, TVector.Splat(gain->Real), *(TVector*)symbols);
                rest = TVector.AddProduct(rest, TVector.Splat(gain->Imaginary), *(TVector*)(symbols + length));
            }

            *(TVector*)(output + at) = rest;
        }
    }

    /// <summary>
    /// A one-user detector would take silence for data. The objective sees the pilot slots only through <c>X conj(p)</c> and
    /// <c>|p|^2</c>, so spreading both evenly over all of them, the silent ones too, changes no sequence's objective.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void FillSilence(Complex* block, Span<Complex> known, ReadOnlySpan<int> indices)
    {
        int pilotSlots = indices.Count(-1);
        if (known.Count(Complex.Zero) == slots - pilotSlots)
            return;

        double level = Math.Sqrt(((ReadOnlySpan<Complex>)known).Energy() / pilotSlots);
        for (Complex* row = block; row < block + antennas * slots; row += slots)
        {
            Complex share = 0;
            for (int slot = 0; slot < slots; slot++)
                share += row[slot] * known[slot].Conjugate();
            share /= level * pilotSlots;
            for (int slot = 0; slot < slots; slot++)
                row[slot] = indices[slot] < 0 ? share : row[slot];
        }

        for (int slot = 0; slot < slots; slot++)
            known[slot] = indices[slot] < 0 ? level : 0;
    }
}
