version: 1
partitions:
  - {name: general, rules: {gpu: false, max_memory: 204799M}}
  - {name: gpu, rules: {gpu: true}}
  - {name: bigmem, rules: {gpu: false, min_memory: 200G}}
