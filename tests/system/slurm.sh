#!/usr/bin/env bash
# Runs the manual's Slurm recipe, word for word, on a Slurm of one node. It needs root, for a network and a host name
# of its own: nothing listens outside those, and every daemon ends with it.
set -euo pipefail
source=$(dirname "$(realpath "$0")")/../..
if [[ ${1:-} != inside ]]; then
  exec unshare --net --uts --pid --fork --mount-proc "$0" inside
fi
ip link set lo up
# Slurm finds no address, not even that of loopback, on a machine that has no other.
ip address add 127.0.0.2/8 dev lo
hostname localhost
export PATH=$source/build/bin:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
chmod 755 "$scratch"
cd "$scratch"

mungekey --create --keyfile "$scratch/munge.key"
munged --force --socket "$scratch/munge" --key-file "$scratch/munge.key" --pid-file "$scratch/munge.pid" \
  --log-file "$scratch/munge.log" --seed-file "$scratch/munge.seed"
export SLURM_CONF=$scratch/slurm.conf
mkdir state spool
cat >"$SLURM_CONF" <<TEXT
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$scratch/munge
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
SlurmctldLogFile=$scratch/slurmctld.log
SlurmdLogFile=$scratch/slurmd.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=localhost Default=YES
TEXT
slurmctld
slurmd

# The shell block of docs/operations.md that calls sbatch.
recipe=$(awk '/^```/ { if (block ~ /sbatch/) printf "%s", block; block = ""; next } { block = block $0 "\n" }' \
  "$source/docs/operations.md")
follow_recipe() { timeout 600 bash -ec "$recipe" || { tail ./*.log; exit 1; }; }

shadowline simulate "$source/tests/support/small_scene.yaml" -o site
follow_recipe
test -s jobs.txt
if grep -q '"stereo": "computed"' out/summary.json; then
  echo "A pair was left for the last command to match."
  exit 1
fi
shadowline run site -o alone
cmp out/dem/dem.tif alone/dem/dem.tif
# Nothing is left to do the second time.
follow_recipe
test ! -s jobs.txt
echo "Slurm matched every pair, and the DEM is that of one machine."
