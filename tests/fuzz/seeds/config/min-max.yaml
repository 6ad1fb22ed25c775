version: 1
policy: min-max
partitions: [{name: a, cpus: 8}, {name: b, cpus: 4, speed: 0.7}]
