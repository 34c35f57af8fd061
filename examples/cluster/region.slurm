#!/bin/sh
# sbatch region.slurm, and afterwards: densfit merge shard_*.toys --plot region.svg
#SBATCH --job-name=densfit-region
#SBATCH --array=1-100
#SBATCH --cpus-per-task=4
#SBATCH --mem=1G
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --output=shard_%a.log
#SBATCH --open-mode=append

# The count is written out so that `sbatch --array=7,12 region.slurm` redoes shards of the same run.
THREADS=$SLURM_CPUS_PER_TASK exec sh region.sh "$SLURM_ARRAY_TASK_ID" 100
