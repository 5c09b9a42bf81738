version: 1
title: Version 1
confidence: 0.9
seed: 7
crosscheck: auto
outputs: [json]
simultaneous: [state, cycles]
sources:
  rows:
    path: data-1.csv
    format: csv
    replication: run
    scenario: [design]
    time: t
    until: 50
    derive: {y: 2 * x}
    where: x > 0
    missing: drop
  few: {path: data-1.csv, replication: {per: row}, scenario: [], where: t == 0}
  queue: {model: {name: mm1, arrival_rate: 0.5}, replications: 1, length: 3000}
  normal: {model: {name: normal}, replications: 10}
analyses:
  state:
    source: rows
    value: y
    label: Level
    unit: beds
    time_weighted: true
    chain: [warmup: {time: 5}, replication_deletion]
    precision: {relative: 0.01}
    compare: {baseline: {design: a}, measure: ratio, best: lowest}
  unbounded: {source: few, value: x, confidence: 0.999, chain: [quantile: {p: 0.5}]}
  cycles: {source: queue, value: [wait], chain: [auto, regenerative: {start: wait == 0, estimator: tin}]}
  failing: {source: few, value: x, chain: [batch_means]}
experiments:
  t: {source: normal, truth: 0, macroreplications: 20, chains: {t: [replications]}, published: {t: {coverage: 0.9}}}
