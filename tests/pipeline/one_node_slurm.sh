#!/usr/bin/env bash
# Runs a command on a one-node SLURM cluster, which lives only as long as the command.
# Call it as root in new network and mount namespaces, so that nothing listens outside them:
#   unshare --net --mount bash one_node_slurm.sh STATE_FOLDER COMMAND...
set -euo pipefail
state=$1
shift

ip link set lo up
# SLURM's name lookup fails where lo is the only interface.
ip link add slurm0 type veth peer name slurm1
ip address add 127.1.0.2/32 dev slurm0
ip link set slurm0 up

host=$(hostname -s)
mkdir -p "$state"/{etc,controller,node} /etc/slurm
cat >"$state/etc/slurm.conf" <<EOF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
AuthType=auth/none
CredType=cred/none
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc=$state/completed.txt
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=all Nodes=$host Default=YES MaxTime=INFINITE State=UP
EOF
# Snakemake's plugin drops SLURM_CONF in jobs, so the file must be in its usual place.
mount --bind "$state/etc" /etc/slurm

trap 'kill $(cat "$state"/slurmctld.pid "$state"/slurmd.pid)' EXIT
slurmctld </dev/null >/dev/null 2>&1
slurmd </dev/null >/dev/null 2>&1
for _ in $(seq 60); do
  [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ] && break
  sleep 0.5
done
"$@"
