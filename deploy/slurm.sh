#!/bin/bash
#SBATCH --job-name=netclust
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#
# Runs `netclust ARGS` on one node or several, from an environment that has netclust on its PATH:
#
#   sbatch deploy/slurm.sh fit nsbm edges.csv -o run
#   sbatch --nodes=4 deploy/slurm.sh fit nsbm edges.csv -o run --chains 32
#   sbatch deploy/slurm.sh resume run    # after the time limit
#
# On several nodes, the run must lie on a disk that all share. See docs/ray.md.
set -euo pipefail

if ((SLURM_JOB_NUM_NODES == 1)); then
    exec netclust "$@"
fi

# Ray's sockets lie here, and their paths may have about 100 characters.
scratch=${TMPDIR:-/tmp}
((${#scratch} < 24)) || scratch=/tmp
scratch=$(mktemp -d "$scratch/ncXXXXXX")
steps=()
trap 'kill "${steps[@]}" 2>/dev/null || true; wait; rm -rf "$scratch"' EXIT

# Other users can reach these nodes' ports, so the Ray cluster has a token of its own.
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
port=$((20000 + SLURM_JOB_ID % 10000))
address=${nodes[0]}:$port
common=(--block --num-cpus="$SLURM_CPUS_PER_TASK" --num-gpus=0 --min-worker-port=0 --max-worker-port=0)

# This script runs on the first node. Without this file in its home, a Ray head asks the clouds'
# metadata addresses where it is.
echo '{}' >"$scratch/ray_bootstrap_config.yaml"
PYTHONUSERBASE=${PYTHONUSERBASE:-$HOME/.local} HOME=$scratch PYTHONUNBUFFERED=1 \
    ray start --head --port="$port" --temp-dir="$scratch" --include-dashboard=false "${common[@]}" \
    >"$scratch/head.log" 2>&1 &
steps+=($!)
until grep -qs "runtime started" "$scratch/head.log"; do
    kill -0 "${steps[0]}" 2>/dev/null || { cat "$scratch/head.log" >&2; exit 1; }
    sleep 1
done

for node in "${nodes[@]:1}"; do
    srun --nodes=1 --ntasks=1 --nodelist="$node" --cpus-per-task="$SLURM_CPUS_PER_TASK" \
        ray start --address="$address" "${common[@]}" >&2 &
    steps+=($!)
done

# It starts on the CPUs that there are, and takes up the other nodes as they join.
RAY_ADDRESS=$address netclust "$@"
