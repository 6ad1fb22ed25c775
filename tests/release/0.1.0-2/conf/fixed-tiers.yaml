# Short, medium and long tiers by time limit, as a job_submit.lua often has them.
# `shunt tune --policy fixed-cutoffs` finds better cutoffs and leaves the rest of this file alone.
version: 1
mode: shadow

policy:
  name: fixed-cutoffs
  # A job may also start in a longer tier, and in any that stands idle. Without this, each job
  # waits for its own tier.
  borrow: true
  cutoffs:
    - 1h    # up to and including this, short
    - 12h   # up to and including this, medium

# Shortest jobs first. A job that does not fit its tier goes to the nearest one that it fits.
partitions:
  - {name: short, cpus: 512, max_time: 4h}
  - {name: medium, cpus: 1024, max_time: 2d}
  - {name: long, cpus: 2048, max_time: 14d}
