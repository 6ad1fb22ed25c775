# Shunt's configuration. The plugin reads it from beside slurm.conf, and takes up an edit within
# seconds. `shunt init` writes one for your cluster, `shunt check` checks it, and `man shunt.yaml`
# describes every key.
version: 1

# In shadow mode Shunt records each decision and routes nothing. Change it to enforce when you
# like what you see.
mode: shadow

# The default policy. It learns from your jobs and needs no parameters.
policy: adaptive

# Where Shunt may send a job that names no partition. The plugin asks Slurm for each one's CPUs and
# limits; `shunt replay` and `shunt tune` need `cpus` here. A job that takes an hour at speed 1
# takes two at speed 0.5.
partitions:
  - {name: new, cpus: 2048, speed: 1.0}
  - {name: older, cpus: 1024, speed: 0.7}
  - {name: oldest, cpus: 1024, speed: 0.5}

# Where Shunt keeps what it has learned. By default, shunt/ under StateSaveLocation.
# state_dir: /var/spool/slurmctld/shunt
