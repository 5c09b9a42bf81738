# Alexopoulos (2007), Example 2: the overlapping area estimator with the quadratic weight, on AR(1) output.
version: 1
title: Alexopoulos (2007)
confidence: 0.9
sources:
  process:
    model: {name: ar1, phi: 0.9}
    length: 20000
experiments:
  example_2:
    label: Example 2
    source: process
    truth: 0
    variance_parameter: 19
    macroreplications: 10000
    published_macroreplications: 1000000
    chains:
      overlapping area: [area: {batch_size: 1000, weight: quadratic, overlapping: true}]
    published:
      overlapping area: {coverage: 0.8992, variance_parameter_coverage: 0.9013, variance_parameter: 19}
