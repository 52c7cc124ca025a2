#!/bin/sh
# One sweep as a job array. Each task takes its shard from Slurm's variables.
#
#   sbatch --wait examples/slurm/sweep.sbatch examples/scenarios/qpsk.toml qpsk
#   nocsi merge qpsk/shard-* --out qpsk
#
# After a time limit or a lost node, submit the whole array again: finished shards return at once, and the others resume.
#SBATCH --job-name=nocsi
#SBATCH --array=0-3
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00
#SBATCH --output=nocsi-%A_%a.log
set -eu

scenario=${1:?Give a scenario file.}
folder=${2:?Give a folder for the results.}

# With exec, Slurm's signal at the time limit reaches nocsi, which saves its counts.
exec nocsi simulate --scenario "$scenario" --threads "$SLURM_CPUS_PER_TASK" --out "$folder/shard-$SLURM_ARRAY_TASK_ID"
