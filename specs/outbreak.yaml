# Three policies against an outbreak, with every figure made from the spec:
#   workbench run specs/outbreak.yaml --allow-code
version: 1
title: Three policies against an outbreak
description: >-
  How far do isolation and distancing lower the peak of an outbreak, and how much can one outbreak
  differ from the average?
sources:
  town:
    python: outbreak/model.py:simulate
    parameters: {fewer_contacts: 0, isolated: 0}
    scenarios:
      No action:
      Isolation: {isolated: 0.06}
      Distancing: {fewer_contacts: 0.3}
    time: day
    horizon: terminating
    replications: 60
analyses:
  infectious: {source: town, value: infectious, by: day, label: Infectious, unit: people}
  peak:
    source: town
    value: max(infectious)
    label: Size of the peak
    unit: people
    compare: {baseline: No action, best: lowest}
  peak_day: {source: town, value: time_of_max(infectious), label: Day of the peak}
  total: {source: town, value: sum(cases), label: Cases in 120 days, unit: people}
labels: {scenario: Policy, day: Day}
figures:
  single_outbreaks: {kind: curve, analyses: infectious, band: both, title: What one outbreak may look like, size: page}
  mean_curves: {kind: curve, analyses: infectious, band: mean, title: The average outbreak}
  peak_size: {kind: bar, analyses: peak}
  peak_day: {kind: box, analyses: peak_day}
  peaks: {kind: scatter, analyses: [peak_day, peak], title: The peak of each run}
  total_cases: {kind: interval, analyses: total}
