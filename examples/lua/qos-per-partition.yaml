version: 1
policy: {name: fixed-cutoffs, cutoffs: [1d]}
partitions:
  - {name: day, qos: qday}
  - {name: week, qos: qweek}
