#!/bin/bash
# Runs a private Slurm cluster on loopback, with its own munge key, ports and folder.
# It needs no privileges, and never reads or contacts a Slurm that is configured on the machine.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

usage() {
  cat >&2 <<USAGE
usage: $0 start FOLDER [OPTION]...    prints "export SLURM_CONF=..." once the nodes are up
       $0 stop FOLDER                 cancels the jobs and ends the daemons; the folder stays
       $0 start-controller|stop-controller FOLDER

  --node 'NAME KEY=VALUE...'        a node with its own slurmd (default: n1, n2, n3; 16 CPUs each)
  --partition 'NAME KEY=VALUE...'   default: short (n1, 1 hour), medium (n2, 1 day), long (n3)
  --set KEY=VALUE                   a line of slurm.conf; it replaces the default for that key
  --plugin-dir DIR                  load job_submit_shunt.so from DIR, with shunt.yaml beside slurm.conf
  --ports LOW-HIGH                  where to look for free ports (default: 12000-15999); clusters that
                                    start at the same time need ranges of their own
  --no-slurmd                       start no node daemons: jobs can be submitted, but none runs
  --accounting FILE                 start MariaDB and slurmdbd, and run the sacctmgr commands in FILE.
                                    slurmdbd listens on all addresses, so this needs root, in a network
                                    namespace that has nothing but loopback
  --database DIR                    keep a copy of the empty database in DIR, to start from next time

Options can be repeated. Files already in FOLDER, such as gres.conf or job_submit.lua, are used.
USAGE
  exit 2
}

die() {
  echo "private-slurm: $*" >&2
  exit 1
}

# Waits up to $1 seconds for a command to succeed.
await() {
  local deadline=$((SECONDS + $1))
  shift
  until "$@" >/dev/null 2>&1; do
    ((SECONDS < deadline)) || return 1
    sleep 0.05
  done
}

# Whether process $1 is a daemon of this cluster, and not a stranger that has inherited its id.
is_ours() { grep -qsaF -- "$folder/" "/proc/$1/cmdline"; }
is_gone() { ! is_ours "$1"; }
# From 23.11 a reconfigure writes over the file without shortening it.
pid_of() { head -n 1 "$folder/$1.pid"; }
is_running() { [[ -s $folder/$1.pid ]] && is_ours "$(pid_of "$1")"; }

end_daemons() {
  local name pid pids=()
  for name; do
    if is_running "$name"; then pids+=("$(pid_of "$name")"); fi
  done
  for pid in "${pids[@]}"; do kill "$pid" 2>/dev/null || true; done
  for pid in "${pids[@]}"; do
    await 30 is_gone "$pid" && continue
    echo "private-slurm: process $pid ignored SIGTERM for 30 s" >&2
    kill -KILL "$pid" 2>/dev/null || true
  done
}

# Slurm's daemons listen on the address of the host name. Where that is not a loopback address,
# they are shown the name localhost instead.
choose_host() {
  host=$(hostname -s)
  address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }') || true
  as_host=()
  [[ $address != 127.* ]] || return 0
  host=localhost address=127.0.0.1
  as_host=(env LD_PRELOAD=libnss_wrapper.so NSS_WRAPPER_HOSTNAME=localhost)
  [[ $("${as_host[@]}" hostname 2>&1) != localhost ]] || return 0
  as_host=(unshare --uts sh -c 'hostname localhost && exec "$@"' sh)
  "${as_host[@]}" true 2>/dev/null ||
    die "$(hostname) is not a loopback name; install libnss-wrapper"
}

# Prints the first of $1 consecutive unused ports.
free_ports() {
  local low=${ports%-*} high=${ports#*-} first port used
  ((high - low >= $1)) || die "$ports has too few ports"
  used=$(cat /proc/net/tcp /proc/net/tcp6 2>/dev/null | awk '{ print $2 }') || true
  for _ in {1..100}; do
    first=$((low + SRANDOM % (high - low - $1 + 1)))
    for ((port = first; port < first + $1; port++)); do
      [[ $used != *$(printf ':%04X' "$port")* ]] || continue 2
    done
    echo "$first"
    return
  done
  die "found no free ports"
}

default_settings() {
  local slurm_plugins
  slurm_plugins=$(ldd "$(command -v slurmctld)" | awk '/libslurmfull/ { print $3 }')
  cat <<SETTINGS
ClusterName=private
SlurmctldHost=$host($address)
SlurmctldPort=$1
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
CredType=cred/munge
AuthInfo=socket=$folder/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool/%n
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd-%n.pid
SlurmctldLogFile=$folder/slurmctld.log
SlurmdLogFile=$folder/slurmd-%n.log
PluginDir=${plugin_dir:+$plugin_dir:}${slurm_plugins%/*}
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=100000,sched_interval=1,bf_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=2
JobCompType=jobcomp/filetxt
JobCompLoc=$folder/jobcomp.txt
SETTINGS
  [[ -z $plugin_dir ]] || echo JobSubmitPlugins=shunt
  [[ -z $accounting ]] || cat <<SETTINGS
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePass=$folder/munge.socket
AccountingStorageEnforce=limits,qos
SETTINGS
}

write_configuration() {
  local port line key node
  local -A replaced=()
  port=$(free_ports $((${#nodes[@]} + 1)))
  for line in "${settings[@]}"; do
    key=${line%%=*}
    replaced[${key,,}]=1
  done
  {
    default_settings "$port" | while IFS= read -r line; do
      key=${line%%=*}
      [[ -v replaced[${key,,}] ]] || echo "$line"
    done
    echo "NodeName=DEFAULT CPUs=16 RealMemory=64000"
    for node in "${nodes[@]}"; do
      echo "NodeName=$node NodeAddr=$address Port=$((++port))"
    done
    printf '%s\n' "${settings[@]}"
    printf 'PartitionName=%s\n' "${partitions[@]}"
  } >"$SLURM_CONF"
  # Without this, slurmd would want cgroups from systemd.
  case $(slurmctld -V) in
    *" 22."* | *" 23."*) echo CgroupPlugin=cgroup/v1 ;;
    *) echo CgroupPlugin=disabled ;;
  esac >"$folder/cgroup.conf"
}

launch() {
  (cd "$folder" && "${as_host[@]}" "$@") </dev/null >>"$folder/launch.log" 2>&1 ||
    die "$1 did not start: $(tail -n 5 "$folder/launch.log")"
}

controller_answers() { scontrol ping | grep -q 'primary.* UP'; }
has_no_active_jobs() { [[ -z $(timeout 5 squeue -ah -t running,completing,configuring) ]]; }

nodes_are_up() {
  local node registered
  registered=$(timeout 5 scontrol -ao show nodes | grep -v 'SlurmdStartTime=None')
  for node in "${nodes[@]}"; do
    [[ $registered == *"NodeName=${node%% *} "* ]] || return 1
  done
}

start_controller() {
  ! is_running slurmctld || die "a controller is already running in $folder"
  launch slurmctld -f "$SLURM_CONF"
  await 60 controller_answers || die "slurmctld does not answer: $(tail -n 5 "$folder/slurmctld.log")"
}

start_accounting() {
  # A server that starts clears its tmpdir of temporary tables, other servers' too.
  local options=(--no-defaults --user=root --datadir="$folder/database" --tmpdir="$folder"
    --innodb-log-file-size=8M --innodb-buffer-pool-size=32M --innodb-flush-log-at-trx-commit=0)
  if [[ -d $database ]]; then
    cp -a "$database" "$folder/database"
  else
    launch mariadb-install-db "${options[@]}" --skip-test-db --skip-name-resolve
    [[ -z $database ]] || cp -a "$folder/database" "$database"
  fi
  launch setsid --fork mariadbd "${options[@]}" --skip-grant-tables --bind-address=127.0.0.1 \
    --socket="$folder/database.socket" --pid-file="$folder/mariadbd.pid"
  await 120 test -S "$folder/database.socket" || die "MariaDB did not start: see $folder/launch.log"
  (umask 077 && cat >"$folder/slurmdbd.conf") <<SETTINGS
AuthInfo=socket=$folder/munge.socket
DbdHost=localhost
SlurmUser=root
PidFile=$folder/slurmdbd.pid
LogFile=$folder/slurmdbd.log
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StorageUser=root
SETTINGS
  # Through a link, so that its command line names the folder.
  ln -sf "$(command -v slurmdbd)" "$folder/slurmdbd"
  launch "$folder/slurmdbd"
  await 120 grep -q 'slurmdbd version .* started' "$folder/slurmdbd.log" ||
    die "slurmdbd did not start: $(tail -n 5 "$folder/slurmdbd.log")"
  await 60 sacctmgr -i add cluster private || die "slurmdbd does not answer"
  local words
  while read -ra words || ((${#words[@]} > 0)); do
    ((${#words[@]} == 0)) || launch sacctmgr -i "${words[@]}"
  done <"$accounting"
}

start_cluster() {
  local nodes=() partitions=() settings=() plugin_dir='' slurmd=yes accounting='' database=''
  local node program
  local ports=12000-15999 # Below those of outgoing connections.
  while (($# > 0)); do
    [[ $1 == --no-slurmd || $# -gt 1 ]] || usage
    case $1 in
      --node) nodes+=("$2") && shift ;;
      --partition) partitions+=("$2") && shift ;;
      --set) settings+=("$2") && shift ;;
      --plugin-dir) plugin_dir=$(realpath -e "$2") && shift ;;
      --ports)
        [[ $2 =~ ^[1-9][0-9]{3,4}-[1-9][0-9]{3,4}$ ]] || usage
        ports=$2 && shift
        ;;
      --no-slurmd) slurmd=no ;;
      --accounting) accounting=$(realpath -e "$2") && shift ;;
      --database) database=$(realpath -m "$2") && shift ;;
      *) usage ;;
    esac
    shift
  done
  ((${#nodes[@]} > 0)) || nodes=(n1 n2 n3)
  ((${#partitions[@]} > 0)) || partitions=("short Nodes=n1 MaxTime=60 Default=YES"
    "medium Nodes=n2 MaxTime=1-0" "long Nodes=n3 MaxTime=UNLIMITED")
  for program in munged slurmctld slurmd scontrol ${accounting:+slurmdbd mariadbd ip}; do
    command -v "$program" >/dev/null || die "$program is not installed"
  done
  [[ -z $accounting || $(ip -o link show up | wc -l) == 1 ]] ||
    die "--accounting needs a network namespace that has nothing but loopback"
  [[ $folder =~ ^[[:alnum:]/._+-]{1,90}$ ]] ||
    die "Slurm and munge need a short folder name without spaces or special characters"
  ! is_running munged || die "a cluster is already running in $folder"
  [[ ! -e $SLURM_CONF || -e $marker ]] || die "$SLURM_CONF belongs to another Slurm"

  mkdir -p "$folder/state" "$folder/spool"
  touch "$marker"
  trap stop_cluster EXIT
  trap 'exit 130' INT TERM
  write_configuration
  (umask 077 && head -c 128 /dev/urandom >"$folder/munge.key")
  # --force lets the socket live in a folder that other users cannot enter.
  launch munged --force --key-file="$folder/munge.key" --socket="$folder/munge.socket" \
    --pid-file="$folder/munged.pid" --log-file="$folder/munged.log" --seed-file="$folder/munge.seed"
  [[ -z $accounting ]] || start_accounting
  start_controller
  if [[ $slurmd == yes ]]; then
    for node in "${nodes[@]}"; do launch slurmd -f "$SLURM_CONF" -N "${node%% *}"; done
    await 60 nodes_are_up || die "the nodes did not come up; the logs are in $folder"
  fi
  trap - EXIT
  echo "export SLURM_CONF=$SLURM_CONF"
}

stop_cluster() {
  local file daemons=()
  for file in "$folder"/slurmd-*.pid; do daemons+=("$(basename "$file" .pid)"); done
  if is_running slurmctld && is_running "${daemons[0]}"; then
    timeout 60 scancel --state=pending 2>/dev/null || true
    timeout 10 squeue -ah -o %A 2>/dev/null | xargs -r timeout 60 scancel 2>/dev/null || true
    await 20 has_no_active_jobs || echo "private-slurm: some jobs did not end" >&2
  fi
  end_daemons slurmctld "${daemons[@]}"
  end_daemons slurmdbd
  end_daemons mariadbd munged
}

(($# >= 2)) || usage
action=$1
folder=$(realpath -m "$2")
marker=$folder/.private-slurm
shift 2
# Variables such as SLURM_CLUSTERS or SHUNT_CONF would lead away from this cluster.
unset "${!SLURM_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SCONTROL_@}" SHUNT_CONF
export SLURM_CONF=$folder/slurm.conf
[[ $action == start || -e $marker ]] || die "$folder holds no private cluster"

case $action in
  start)
    choose_host
    start_cluster "$@"
    ;;
  stop) stop_cluster ;;
  start-controller)
    choose_host
    start_controller
    ;;
  stop-controller) end_daemons slurmctld ;;
  *) usage ;;
esac
