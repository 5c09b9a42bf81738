# Short runs from a far start: deleting 10 observations leaves a bias, and Fishman's regression removes it.
# The true mean is 10.
version: 1
title: Fishman's regression
description: >-
  What is the long-run mean of a process, when every run is short and starts far from it? Fishman's
  regression estimates the bias that the start leaves, and removes it.
sources:
  process:
    model: {name: ar1, phi: 0.9, mean: 10, start: 0}
    replications: 40
    length: 600
analyses:
  level:
    source: process
    label: Mean level
    chain:
      - fishman: {delete: 10, short: 150}
