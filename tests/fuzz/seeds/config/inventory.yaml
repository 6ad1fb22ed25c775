version: 1
inventory: facts.yaml
partitions: [{name: a, speed: 0.5}, {name: b, default: true}]
other_partitions: [{name: c}]
partitions: [{name: c, cpus: 2, default: true}]
other_partitions: [{name: a, cpus: 8}, {name: b, node_groups: [g]}]
node_groups: [{name: g, cpus: 4}]
