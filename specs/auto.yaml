# The default chain on a busy queue that starts with a backlog. The true mean wait is 9.
version: 1
title: A busy queue
description: >-
  What is the mean wait in a busy queue that starts with a backlog, and how long do the slowest
  tenth wait? The default method chooses the warm-up itself. A second run is too short on purpose,
  to show the warning.
sources:
  queue:
    model: {name: mm1, arrival_rate: 0.9, waiting: 113}
    length: 200000
  short_run:
    model: {name: mm1, arrival_rate: 0.9}
    length: 4000
analyses:
  mean_wait:
    source: queue
    value: wait
    label: Mean wait
    precision: {relative: 0.05}
  slow_wait:
    source: queue
    value: wait
    label: Wait
    chain:
      - quantile: {p: 0.9}
  too_short:
    source: short_run
    value: wait
    label: Mean wait from a short run
