# Replication/deletion on the CSV that clinic/model.py writes, with three staffing levels compared.
version: 1
title: Clinic waiting times
description: >-
  How long do patients wait with four, five or six nurses, once the clinic has filled? The first
  four hours of each run are deleted, and the interval comes from how much the runs differ.
sources:
  visits:
    path: clinic/visits.csv
    replication: run
    scenario: [nurses]
    time: arrival
    common_random_numbers: true     # run 1 has the same patients at every staffing level
analyses:
  mean_wait:
    source: visits
    value: wait
    label: Mean wait
    unit: minutes
    chain:
      - warmup: {time: 240}
      - replication_deletion
    compare: {baseline: {nurses: 4}, best: lowest}
