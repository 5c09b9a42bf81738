# A built-in model of a queue, at two loads. The true mean waits are 0.43 and 1.
version: 1
title: A queue at two loads
crosscheck: "off"
outputs: [json, csv]
sources:
  queue:
    model: {name: mm1, arrival_rate: [0.3, 0.5]}
    length: 20000
analyses:
  wait: {source: queue, value: wait, label: Mean wait, compare: true}
