version: 1
partitions:
  - {name: day, qos: qday, rules: {max_time: 1d}}
  - {name: week, qos: qweek, rules: {min_time: 1441m}}
