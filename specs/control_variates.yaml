# The mean service and interarrival times are known, so their luck in this run can be taken out of the wait.
# The true mean wait is 1.
version: 1
title: Control variates
description: >-
  Can the same run give a narrower interval for the mean wait? The true mean service and
  interarrival times are known, so the estimate is corrected for how lucky this run was with them.
sources:
  queue:
    model: {name: mm1, arrival_rate: 0.5}
    length: 100000
analyses:
  mean_wait:
    source: queue
    value: wait
    label: Mean wait
    chain:
      - warmup: {observations: 1000}
      - batch: {batches: 60}
      - control_variates:
          controls: {service: 1, interarrival: 2}
