# Runs the SimPy model until the mean stay is known to 2% at every staffing level. It needs SimPy:
#   workbench run specs/staffing.yaml --allow-code
version: 1
title: Clinic staffing
description: >-
  How long does a patient stay with four, five or six nurses? The workbench runs the model until
  each mean is known to within 2%.
sources:
  clinic:
    python: clinic/model.py:simulate
    parameters: {nurses: [4, 5, 6]}
    time: arrival
    budget: {replications: 1000}
analyses:
  stay:
    source: clinic
    value: wait + treatment
    label: Mean stay
    unit: minutes
    chain:
      - warmup: {time: 240}
      - auto
    precision: {relative: 0.02}
    compare: {baseline: {nurses: 4}, best: lowest}
