# Shunt's configuration. The plugin reads it from beside slurm.conf, and takes up an edit within
# seconds. `shunt init` writes one for your cluster, `shunt check` checks it, and `man shunt.yaml`
# describes every key.
version: 1

# In shadow mode Shunt records each decision and routes nothing. Change it to enforce when you
# like what you see. To go back, change it to revert: waiting jobs get back what they asked for.
mode: shadow

# The default policy. It learns from your jobs and needs no parameters.
policy: adaptive

# With enforce: take turns with shadow, so that `shunt audit` can compare the two on real jobs.
# trial: 2d

# A bonus in priority for small jobs, which also helps on a single partition. The plugin asks Slurm
# for the weights; a replay needs them here, and then schedules by fair share as Slurm does.
# nudge: true
# priority: {fairshare: 10000, age: 1000, max_age: 7d, half_life: 7d}

# Where Shunt may send a job that names no partition. The plugin asks Slurm for each one's CPUs and
# limits; `shunt replay` and `shunt tune` need `cpus` here. A job that takes an hour at speed 1
# takes two at speed 0.5.
partitions:
  - {name: new, cpus: 2048, speed: 1.0}
  - {name: older, cpus: 1024, speed: 0.7}
  - {name: oldest, cpus: 1024, speed: 0.5}

# Where Shunt keeps what it has learned. By default, shunt/ under StateSaveLocation.
# state_dir: /var/spool/slurmctld/shunt
