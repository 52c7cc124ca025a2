using Nocsi.Simulation;

namespace Nocsi.Cli;

/// <summary>Finds a run's shard in the variables of a Slurm job array.</summary>
internal static class ShardChoice
{
    /// <summary>The task's place in its array, which may start anywhere and have a step, or null outside an array.</summary>
    public static Shard? FromSlurm(Func<string, string?> environment)
    {
        if (string.IsNullOrEmpty(environment("SLURM_ARRAY_TASK_ID")))
            return null;
        (int id, int count, int first, int step) = (Read("ID"), Read("COUNT"), Read("MIN", 0), Read("STEP", 1));
        int last = first + (count - 1) * step;
        int most = Read("MAX", last);
        if (step < 1 || most != last || id < first || id > last || (id - first) % step != 0)
        {
            // Slurm gives a list a step of 1, so even 1,3,5,7 cannot be told from 1,2,6,7.
            string range = count > 1 && most > last && (most - first) % (count - 1) == 0
                ? $"{first}-{most}:{(most - first) / (count - 1)}"
                : $"0-{Math.Max(count - 1, 0)}";
            throw new InvalidInputException(
                $"Slurm reports {count} tasks from {first} to {most} in steps of {step}, as it does for a list, and that does " +
                $"not give this task's place. Use a range, such as --array={range}, or give --shard I/N.");
        }

        return new Shard((id - first) / step, count);

        int Read(string suffix, int? fallback = null) =>
            (int.TryParse(environment($"SLURM_ARRAY_TASK_{suffix}"), out int value) ? value : fallback)
            ?? throw new InvalidInputException(
                $"SLURM_ARRAY_TASK_{suffix} is not set to a number, so the shard is unknown. Give --shard I/N.");
    }
}
