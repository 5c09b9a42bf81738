# Batch means on one long run. The true mean wait is 4.
version: 1
title: Batch means
description: >-
  What is the long-run mean wait in a queue, from one long run? Neighbouring waits are alike, so the
  run is cut into batches whose means are nearly independent.
sources:
  queue:
    model: {name: mm1, arrival_rate: 0.8}
    length: 200000
analyses:
  mean_wait:
    source: queue
    value: wait
    label: Mean wait
    chain:
      - warmup: {observations: 1000}
      - batch_means: {rule: abatch}
      - batch_means: {batches: 20}    # the last estimator is the headline
