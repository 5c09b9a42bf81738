version: 1
title: Version 1, with the keys of the second release
seed: 3
crosscheck: auto
outputs: [json]
labels: {nurses: "{} nurses", plan: {usual: Usual care, fast: Fast track}}
sources:
  log:
    path: data-1b.csv
    replication: run
    scenario: [plan, nurses]
    time: time
    since: 0
    until: 120
    horizon: terminating
    observation: patient
    common_random_numbers: true
    entities: {id: patient, event: event, columns: {rows: count()}}
  queue:
    model: {name: mm1, arrival_rate: 0.5}
    scenarios: {base: null, quick: {service_rate: 2}}
    replications: 3
    length: 2000
    horizon: steady_state
analyses:
  wait:
    source: log
    value: start - arrive
    label: Mean wait
    unit: minutes
    target: {at_most: 6}
    compare: {baseline: {plan: usual, nurses: 2}, best: lowest, indifference: 1, effects: true}
  longest: {source: log, value: max(start - arrive), by: [ward], where: plan == "fast" or rows == 3}
  present: {source: log, value: "active(arrive, leave)", window: {width: 60}}
  sojourn: {source: queue, value: {wait: {label: Wait, unit: hours}}, compare: {pairs: true, measure: ratio}}
decision: {minimise: 100 * nurses, subject_to: [wait]}
