# The queue starts afresh whenever a customer finds it empty. The true mean wait is 4.
version: 1
title: Regenerative ratio estimators
description: >-
  What is the long-run mean wait in a queue, without choosing a warm-up? The run is cut wherever a
  customer finds the queue empty, and those cycles are independent of each other.
sources:
  queue:
    model: {name: mm1, arrival_rate: 0.8}
    length: 100000
analyses:
  mean_wait:
    source: queue
    value: wait
    label: Mean wait
    chain:
      - cycles: {start: wait == 0}
      - regenerative: {estimator: fieller}
      - regenerative: {estimator: jackknife}
