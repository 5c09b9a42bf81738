# The study of day.yaml on a larger grid, with the workbench running the model only where that could change the choice:
#   workbench run specs/day_model.yaml --allow-code
version: 1
title: Staffing a walk-in clinic
description: >-
  What is the cheapest of fifteen ways to staff the clinic that meets both targets? The workbench
  runs the model itself, and spends runs only where they could change the choice.
sources:
  clinic:
    python: day/model.py:simulate
    parameters: {nurses: [2, 3, 4, 5, 6], doctors: [1, 2, 3]}
    horizon: terminating
    budget: {replications: 500}
analyses:
  service:
    source: clinic
    value:
      seen - arrival: {label: Mean wait for a nurse, unit: minutes, target: {at_most: 3}}
      100 * (left - arrival > 60): {label: Share of visits over an hour, unit: "%", target: {at_most: 10}}
decision:
  minimise: 300 * nurses + 700 * doctors
