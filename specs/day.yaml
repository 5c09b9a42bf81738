# From the log that day/model.py writes to the cheapest staffing that meets two targets. docs/tutorial.md explains it.
version: 1
title: Staffing a walk-in clinic
description: >-
  What is the cheapest staffing at which patients wait at most three minutes for a nurse on average,
  and at most one visit in ten takes over an hour?
sources:
  visits:
    path: day/visits.csv
    replication: run
    scenario: [nurses, doctors]
    time: arrival
    observation: patient
    horizon: terminating            # each run is one day, and all of it counts
    since: 0
    until: 480
    common_random_numbers: true     # run 1 has the same patients at every staffing level
analyses:
  wait:
    source: visits
    value: seen - arrival
    label: Mean wait for a nurse
    unit: minutes
    target: {at_most: 3}
    compare: {baseline: {nurses: 3, doctors: 1}}
  long_visits:
    source: visits
    value: 100 * (left - arrival > 60)
    label: Share of visits over an hour
    unit: "%"
    target: {at_most: 10}
    compare: {baseline: {nurses: 3, doctors: 1}, effects: true}
  crowd:
    source: visits
    value: active(arrival, left)
    label: Patients in the clinic
    window: {width: 60}
decision:
  minimise: 300 * nurses + 700 * doctors
  label: Daily cost
  unit: $
