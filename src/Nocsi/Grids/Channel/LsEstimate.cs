using System.Runtime.CompilerServices;
using Nocsi.Kernels;

namespace Nocsi.Grids;

/// <summary>
/// The classic estimate: least squares at the pilots, straight lines between them along frequency and then time, and the nearest
/// value beyond. It is then scaled by the share of it that is signal, without which its LLRs would be far too sure.
/// </summary>
internal sealed unsafe class LsEstimate<TVector>(BandPlan plan, ChannelModel model, SoftSymbols<TVector> symbols, Arena arena)
    : IChannelModes
    where TVector : unmanaged, ISimd<TVector, float>
{
    private readonly PilotPattern<TVector> pattern = new(plan, model, arena);
    private readonly LsLine<TVector>[][] lines =
        [.. Enumerable.Range(0, plan.Users).Select(user => LinesOf(plan, user, model.Groups.Antennas, arena).ToArray())];

    // [user, mode]: the lines that have pilots in the band.
    private readonly LsLine<TVector>[,] used = new LsLine<TVector>[plan.Users, plan.PilotRows];
    private readonly int[] modes = new int[plan.Users];
    private readonly double[] times = new double[plan.PilotRows];
    private readonly float[,] errors = new float[plan.Users, plan.Rows];
    private readonly Planes timeWeights = arena.Matrix(plan.Users * plan.PilotRows, plan.Rows);
    private readonly Planes written = arena.Matrix(model.Groups.Antennas, plan.PilotRows * plan.Width);
    private (Band? Band, nint Pattern, long Version) lastWritten;

    public long Version { get; private set; }

    public int Modes(int user) => modes[user];

    public Planes Time(int user) => timeWeights.From(user * plan.PilotRows);

    public void WriteLine(int user, int mode, int column, Planes target) => used[user, mode].Write(column, target);

    /// <summary>Finds a band's modes, and writes its inverse noise variances.</summary>
    public void Solve(Band band)
    {
        symbols.Gather(band, reach: 0);
        for (int set = 0; set < model.Sets.OnPilots.Length; set++)
        {
            bool repeats = pattern.Repeats(symbols, set);
            foreach (int user in model.Sets.OnPilots[set])
            {
                if (!repeats)
                    Design(band, user);
                for (int mode = 0; mode < modes[user]; mode++)
                    used[user, mode].Correlate(band);
            }
        }

        (Band, nint, long) target = (band, (nint)band.Window.Distances(0), Version);
        if (lastWritten != target)
            WriteInverseNoise(band);
        lastWritten = target;
    }

    /// <summary>After <see cref="Solve"/>, writes the band's channel.</summary>
    public void WriteChannel(Band band)
    {
        for (int user = 0; user < plan.Users; user++)
        {
            for (int at = 0; at < modes[user] * plan.Width; at += TVector.Count)
                WriteLine(user, at / plan.Width, at % plan.Width, written.From(0, at));
            for (int antenna = 0; antenna < model.Groups.Antennas; antenna++)
            {
                MatrixProduct<TVector>.Multiply(
                    Time(user).Transposed, written.From(antenna).Folded(plan.Width),
                    band.Channel(user).From(antenna).Folded(plan.Width), plan.Rows, modes[user], plan.Width);
            }
        }
    }

    /// <summary>A shared code may run over neighbouring symbols.</summary>
    private static IEnumerable<LsLine<TVector>> LinesOf(BandPlan plan, int user, int antennas, Arena arena)
    {
        int longest = plan.Coverage[user].Sharing > 1 ? LsLine<TVector>.LongestCode : 1;
        for (int first = 0, end = 1; first < plan.PilotRows; end++)
        {
            if (end < Math.Min(first + longest, plan.PilotRows) && plan.SymbolOfRow[end] == plan.SymbolOfRow[end - 1] + 1)
                continue;
            if (plan.SymbolOfRow.AsSpan(first..end).ContainsAny(plan.Coverage[user].Symbols))
                yield return new LsLine<TVector>(plan, user, first, end, antennas, arena);
            first = end;
        }
    }

    private void Design(Band band, int user)
    {
        Version++;
        int count = 0;
        foreach (LsLine<TVector> line in lines[user])
        {
            if (!line.Design(band))
                continue;
            used[user, count] = line;
            times[count++] = line.Symbol;
        }

        modes[user] = count;
        Planes time = Time(user);
        time.Clear(count, plan.Rows);
        for (int row = 0; row < plan.Rows; row++)
        {
            errors[user, row] = 0;
            if (count == 0)
                continue;
            (int low, int high, double weight) = LsLine<TVector>.Between(times.AsSpan(0, count), plan.SymbolOfRow[row]);
            double error = used[user, count - 1].Error * (1 - 2 * weight * (1 - weight));
            double share = 1 / (1 + error / model.Users[user].MeanPower);
            time[high, row] = share * weight;
            time[low, row] = share * (1 - weight);
            errors[user, row] = (float)(share * error);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void WriteInverseNoise(Band band)
    {
        for (int row = 0; row < plan.Rows; row++)
        {
            for (nint at = row * plan.Width; at < (row + 1) * plan.Width; at += TVector.Count)
            {
                TVector noise = TVector.Splat(1);
                for (int user = 0; user < plan.Users; user++)
                    noise += TVector.Splat(errors[user, row]) * SoftSymbols<TVector>.Energy(band, user, at);
                for (int group = 0; group < model.Groups.Count; group++)
                    *(TVector*)(band.InverseNoise(group) + at) = TVector.Splat(1) / noise;
            }
        }
    }
}
