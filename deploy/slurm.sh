#!/bin/bash
# One sweep on a Slurm allocation:
#
#   sbatch --nodes=8 deploy/slurm.sh experiment.yaml precision=0.1%
#
# The arguments are those of "forksweep run". forksweep must be on the PATH of every node; only the
# first node reads the experiment and writes the results. A job that is requeued or submitted again
# goes on from what was stored.
#
#SBATCH --job-name=forksweep
#SBATCH --nodes=2
#SBATCH --exclusive
#SBATCH --time=08:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:TERM@60
set -euo pipefail

# The token travels in the environment, which other users cannot read, and never in an argument.
FORKSWEEP_TOKEN=$(head -c 24 /dev/urandom | base64)
export FORKSWEEP_TOKEN
port=$((20000 + SLURM_JOB_ID % 10000))

# One worker a node. They wait for the coordinator, and the job outlives a node that fails.
srun --ntasks="$SLURM_JOB_NUM_NODES" --ntasks-per-node=1 --cpu-bind=none --export=ALL \
	--no-kill --kill-on-bad-exit=0 --wait=0 \
	forksweep worker --nats "nats://$(hostname):$port" --idle-exit 10m &

# exec lets Slurm's warning reach the coordinator, which saves what is finished. When it ends, so
# does the job, and Slurm stops the workers.
exec forksweep run --listen "0.0.0.0:$port" --slots 0 "$@"
