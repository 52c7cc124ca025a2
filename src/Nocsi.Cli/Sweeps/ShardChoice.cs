using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>Finds a run's shard in <c>--shard</c> or in the variables of a Slurm job array.</summary>
internal static class ShardChoice
{
    public static Shard Parse(string text) =>
        text.Split('/') is [var first, var second] && int.TryParse(first, out int index) && int.TryParse(second, out int count)
        && index >= 0 && index < count && count <= Shard.MostShards
            ? new Shard(index, count)
            : throw new InvalidInputException(
                $"--shard is '{text}'. Give I/N, with I from 0 to N - 1 and N up to {Shard.MostShards}, such as 0/4.");

    /// <summary>The task's place in its array, which may start anywhere and have a step, or null outside an array.</summary>
    public static Shard? FromSlurm(Func<string, string?> environment)
    {
        if (string.IsNullOrEmpty(environment("SLURM_ARRAY_TASK_ID")))
            return null;
        (int id, int count, int first, int step) = (Read("ID"), Read("COUNT"), Read("MIN", 0), Read("STEP", 1));
        int last = first + (count - 1) * step;
        if (step < 1 || Read("MAX", last) != last || id < first || id > last || (id - first) % step != 0
            || count > Shard.MostShards)
        {
            throw new InvalidInputException(
                "The Slurm array's task numbers are not evenly spaced. Use --array=0-N, or give --shard I/N.");
        }

        return new Shard((id - first) / step, count);

        int Read(string suffix, int? fallback = null) =>
            (int.TryParse(environment($"SLURM_ARRAY_TASK_{suffix}"), out int value) ? value : fallback)
            ?? throw new InvalidInputException(
                $"SLURM_ARRAY_TASK_{suffix} is not set to a number, so the shard is unknown. Give --shard I/N.");
    }
}
