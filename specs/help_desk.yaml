# Sixteen measures in six scenarios, and the cheapest scenario that meets two targets:
#   workbench run specs/help_desk.yaml --allow-code
version: 1
title: Six ways to run a help desk
description: Too many callers hang up. What is the cheapest way to answer nearly all of them, and most within a minute?
sources:
  desk:
    python: help_desk/model.py:simulate
    parameters: {agents: 6, handling: 7.5, licence: 0}
    scenarios:
      Today:
      Scripts: {handling: 7, licence: 60}
      One more agent: {agents: 7}
      New software: {handling: 6, licence: 330}
      Two more agents: {agents: 8}
      Agent and software: {agents: 7, handling: 6, licence: 330}
    horizon: terminating
    replications: 80
analyses:
  calls: {source: desk, value: calls, label: Calls received, compare: &today {baseline: Today}}
  answered: {source: desk, value: answered, label: Calls answered, compare: *today}
  abandoned: {source: desk, value: abandoned, label: Callers who hang up, unit: "%", target: {at_most: 2.5}, compare: *today}
  prompt: {source: desk, value: prompt, label: Answered within a minute, unit: "%", target: {at_least: 65}, compare: *today}
  wait: {source: desk, value: wait, label: Mean wait, unit: minutes, compare: *today}
  long_wait: {source: desk, value: long_wait, label: Wait that 1 in 10 exceeds, unit: minutes, compare: *today}
  queue: {source: desk, value: queue, label: Callers on hold, compare: *today}
  talk: {source: desk, value: talk, label: Length of a call, unit: minutes, compare: *today}
  solved: {source: desk, value: solved, label: Solved at the first call, unit: "%", compare: *today}
  busy: {source: desk, value: busy, label: Time on calls, unit: "%", compare: *today}
  calls_each: {source: desk, value: calls_each, label: Calls for each agent, compare: *today}
  overtime: {source: desk, value: overtime, label: Overtime, unit: minutes, compare: *today}
  wages: {source: desk, value: wages, label: Wages, unit: $, compare: *today}
  cost: {source: desk, value: cost, label: Cost of a day, unit: $, compare: *today}
  cost_each: {source: desk, value: cost_each, label: Cost of a call, unit: $, compare: *today}
  lost_sales: {source: desk, value: lost_sales, label: Lost sales, unit: $, compare: *today}
decision: {minimise: cost}
