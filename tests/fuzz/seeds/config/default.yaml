version: 1
partitions: [{name: a, cpus: 8}, {name: b}]
