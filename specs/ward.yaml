# How many beds does a ward need? One simulation answers for every number of beds:
#   workbench run specs/ward.yaml --allow-code
version: 1
title: Beds on a ward
description: >-
  How many beds does a ward need so that patients seldom have to wait for one, and how does that
  depend on the length of a stay?
sources:
  ward:
    python: ward/model.py:simulate
    parameters: {mean_stay: [5, 6, 7]}
    time: day
    observation: night
    horizon: terminating
    replications: 60
analyses:
  occupancy: {source: ward, value: occupied, label: Occupancy, unit: beds}
  busiest: {source: ward, value: max(occupied), label: Busiest night of the year, unit: beds}
  delay:
    source: ward
    value: 100 * (occupied >= beds)  # a patient who came then would have to wait
    sweep: {beds: {from: 14, to: 26, step: 2}}
    label: Chance of delay
    unit: "%"
labels: {mean_stay: Mean stay (days), beds: Beds}
figures:
  occupancy: {kind: histogram, analyses: occupancy, of: rows, title: The distribution of occupancy}
  occupancy_cdf: {kind: cdf, analyses: occupancy, of: rows, title: Nights on which so many beds are enough}
  delay: {kind: curve, analyses: delay, title: The chance of delay against the number of beds}
  delay_grid: {kind: heatmap, analyses: delay, x: beds, size: [5, 2.5]}
  busiest: {kind: box, analyses: busiest}
