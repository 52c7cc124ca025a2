using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Nocsi.Kernels;

namespace Nocsi.Simulation;

/// <summary>The user's own channel vectors. One factor scales them all, so strong and weak vectors stay so.</summary>
internal sealed class MeasuredChannel : FlatChannel
{
    private readonly Complex[] gains;

    // Entry n is the mean power of the first n + 1 antennas.
    private readonly double[] meanPower;

    public MeasuredChannel(ReadOnlySpan<Complex> vectors, int antennas)
    {
        Limits.CheckAntennas(antennas);
        if (vectors.Length % antennas != 0)
        {
            throw new InvalidInputException(
                $"{vectors.Length} gains are no whole number of vectors of {antennas}. Give [vector, antenna].");
        }

        (Antennas, gains, meanPower) = (antennas, new Complex[vectors.Length], new double[antennas]);
        for (int first = 0; first < vectors.Length; first += antennas)
            Add(vectors.Slice(first, antennas));
        if (Vectors == 0)
        {
            throw new InvalidInputException(
                "No channel vector is free of NaN and infinity. Leave out the antennas that hold them.");
        }

        double energy = 0;
        for (int antenna = 0; antenna < antennas; antenna++)
            meanPower[antenna] = (energy += meanPower[antenna]) / ((double)Vectors * (antenna + 1));
        byte[] digest = SHA256.HashData(MemoryMarshal.AsBytes(gains.AsSpan(0, Vectors * antennas)));
        Description = $"file {Vectors}x{antennas} sha256={Convert.ToHexStringLower(digest, 0, 8)}";
    }

    public int Antennas { get; }

    public int Vectors { get; private set; }

    public int Skipped { get; private set; }

    /// <summary>The vectors that are all zero, as for a user with no path. They are drawn like any other.</summary>
    public int Zeros { get; private set; }

    /// <summary>The mean power per antenna, as given.</summary>
    public double MeanPower => meanPower[^1];

    public override string Description { get; }

    /// <summary>What was made of the vectors, for the user to check.</summary>
    public string Report =>
        $"Channel file: {Vectors:N0} vectors of {Antennas} antennas; {Skipped:N0} more skipped for NaN or infinity. " +
        $"Normalised from a mean power of {MeanPower:g4} per antenna to 1." +
        (Zeros == 0 ? "" : $" {Zeros:N0} of the {Vectors:N0} vectors are zero, so nothing that is sent over them arrives, " +
                           "at any SNR. Leave them out to measure only the users that have a path.");

    internal override void Check(int antennas, int users)
    {
        if (antennas > Antennas)
        {
            throw new InvalidInputException(
                $"The channel vectors have {Antennas} antennas, not {antennas}. Ask for fewer, or check the axis order.");
        }

        if (users > Vectors)
            throw new InvalidInputException($"{users} users need as many channel vectors, but there are {Vectors}. Give more.");
        if (!double.IsNormal(meanPower[antennas - 1]))
        {
            throw new InvalidInputException(
                $"The channel's power on the first {antennas} antennas is zero or out of range. Rescale it.");
        }
    }

    [MethodImpl(Jit.Hot)]
    internal override void DrawVectors(BlockRandom random, int antennas, Span<Complex32> channels)
    {
        double scale = 1 / Math.Sqrt(meanPower[antennas - 1]);
        Span<int> picks = stackalloc int[channels.Length / antennas];
        for (int user = 0; user < picks.Length; user++)
        {
            // No detector could tell apart two users on one vector.
            do
                picks[user] = random.NextIndex(Vectors);
            while (picks[..user].Contains(picks[user]));
            for (int antenna = 0; antenna < antennas; antenna++)
                channels[user * antennas + antenna] = (Complex32)(gains[picks[user] * Antennas + antenna] * scale);
        }
    }

    private void Add(ReadOnlySpan<Complex> vector)
    {
        foreach (Complex gain in vector)
        {
            if (Complex.IsFinite(gain))
                continue;
            Skipped++;
            return;
        }

        if (!vector.ContainsAnyExcept(Complex.Zero))
            Zeros++;
        vector.CopyTo(gains.AsSpan(Vectors++ * Antennas));
        for (int antenna = 0; antenna < vector.Length; antenna++)
            meanPower[antenna] += vector[antenna].Energy();
    }
}
