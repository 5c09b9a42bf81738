# Which chain can be trusted on a model like yours? Try them where the answer is known.
version: 1
title: Three intervals for a busy queue
description: >-
  Which method's 95% interval really holds the mean wait of a busy queue 95% of the time? Three
  methods are tried on many runs of a queue whose answer is known.
sources:
  queue:
    model: {name: mm1, arrival_rate: 0.9}
    length: 10000
experiments:
  busy_queue:
    label: M/M/1 at load 0.9
    source: queue
    value: wait
    truth: 9
    macroreplications: 400
    chains:
      auto: [auto]
      batch means: [batch_means]
      MSER, then batch means: [warmup: {rule: mser}, batch_means]
