learning: {min_jobs: 10}
partitions: [{name: short, overflow: [medium]}, {name: medium, speed: 0.5}, {name: long}]
version: 1
poll_interval: 500ms
