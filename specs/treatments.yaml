# Which treatment is worth its price, when nobody knows exactly how well each works? The numbers are made up.
#   workbench run specs/treatments.yaml --allow-code
version: 1
title: A choice among four treatments
description: >-
  Which of four treatments is worth its price, when nobody knows exactly how well each works? The
  numbers are made up.
sources:
  cohort:
    r: treatments/model.R:simulate
    horizon: terminating
    parameters: {treatment: [usual, tablets, surgery, infusions]}
    uncertain:
      worsening: {distribution: beta, mean: 0.15, sd: 0.015}
      tablet_effect: {distribution: lognormal, mean: 0.65, sd: 0.06}
      surgery_effect: {distribution: lognormal, mean: 0.4, sd: 0.06}
      ill_cost: {distribution: gamma, mean: 3000, sd: 500}
      ill_quality: {distribution: beta, mean: 0.5, sd: 0.05}
    replications: 600
analyses:
  cost: {source: cohort, value: cost, label: Cost, unit: GBP, compare: {baseline: usual, per: qalys}}
  qalys: {source: cohort, value: qalys, label: Health, unit: QALYs}
  benefit:
    source: cohort
    value: worth * qalys - cost
    sweep: {worth: {from: 0, to: 30000, step: 2500}}
    label: Net benefit
    unit: GBP
    compare: {best: highest, pairs: false}
decision: {maximise: 15000 * qalys - cost, label: Net benefit, unit: GBP}
labels:
  worth: Worth of a QALY (GBP)
  treatment: {usual: usual care, tablets: the daily tablet, surgery: the operation, infusions: the monthly infusion}
