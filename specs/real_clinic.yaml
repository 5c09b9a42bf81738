# Is it true of the real clinic? Treatment times come from timings, other inputs are varied, and the model is set
# against sixty observed days:
#   workbench run specs/real_clinic.yaml --allow-code
version: 1
title: Staffing a clinic whose inputs are not exact
description: >-
  Are four nurses enough to keep the mean wait under five minutes in the real clinic, or does it
  need five? Treatment times are known only from a sample, and the model is checked against observed
  days.
sources:
  timings: {path: real_clinic/timings.csv}
  last_quarter: {path: real_clinic/days.csv, replication: day}
  clinic:
    python: real_clinic/model.py:simulate
    parameters: {nurses: [4, 5], patients_an_hour: 12, notes: 2, late_start: 10}
    uncertain:
      treatment_mean: {source: timings, value: mean(minutes)}
      treatment_sd: {source: timings, value: sd(minutes)}
    vary: {patients_an_hour: {percent: 25}, notes: [1, 3], late_start: [20]}
    horizon: terminating
    replications: 400
analyses:
  wait:
    source: clinic
    value: wait
    label: Mean wait
    unit: minutes
    target: {at_most: 5}
    observed: {source: last_quarter, scenario: {nurses: 4}, margin: 2}
decision:
  minimise: nurses
figures:
  tornado: {kind: tornado, title: What moves the wait}
labels:
  patients_an_hour: patients an hour
  notes: minutes of notes
  late_start: minutes of late start
