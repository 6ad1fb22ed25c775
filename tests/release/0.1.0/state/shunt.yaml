learning: {min_jobs: 10}
partitions: [{name: short}, {name: medium, speed: 0.5}, {name: long}]
version: 1
poll_interval: 500ms
