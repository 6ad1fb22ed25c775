version: 1
partitions:
  - {name: short, rules: {max_time: 1h}}
  - {name: medium, rules: {min_time: 61m, max_time: 1d}}
  - {name: long, rules: {min_time: 1441m}}
