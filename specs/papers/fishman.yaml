# Fishman (1980) has no table. This study shows his estimator removing the bias that deletion leaves.
# The mean of observation j is 10 - 10 * 0.9^j, so deleting 10 of 400 leaves a bias of exactly -0.0805.
version: 1
title: Fishman (1980)
sources:
  process:
    model: {name: ar1, phi: 0.9, mean: 10, start: 0}
    replications: 40
    length: 400
experiments:
  bias_after_deletion:
    label: Bias after deletion
    source: process
    truth: 10
    macroreplications: 2000
    chains:
      no deletion: [replications]
      deletion: [replication_deletion: {delete: 10}]
      fishman: [fishman: {delete: 10, short: 100}]
