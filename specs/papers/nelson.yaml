# Nelson (1990), Table II: control variates and their remedies on four models, with 10 and 60 replications.
version: 1
title: Nelson (1990)
sources:
  normal_10: {model: {name: normal}, replications: 10}
  normal_60: {model: {name: normal}, replications: 60}
  pearson_10: {model: {name: pearson7}, replications: 10}
  pearson_60: {model: {name: pearson7}, replications: 60}
  kl_10: {model: {name: extended_kl}, replications: 10}
  kl_60: {model: {name: extended_kl}, replications: 60}
  queue_10: {model: {name: mm1_customer, arrival_rate: 0.9}, replications: 10}
  queue_60: {model: {name: mm1_customer, arrival_rate: 0.9}, replications: 60}
experiments:
  normal_10:
    label: Multivariate normal, n = 10
    source: normal_10
    truth: 0
    macroreplications: 500
    published_macroreplications: 100
    chains: &normal_10
      crude: [replications]
      linear:
        - control_variates:
            controls: &five {c1: 0, c2: 0, c3: 0, c4: 0, c5: 0}
            remedy: linear
      batch: [control_variates: {controls: *five, remedy: batch, batches: 10}]
      known:
        - control_variates:
            controls: *five
            remedy: known_covariance
            covariance: &five_known [[1, 0, 0, 0, 0], [0, 1, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 1]]
      jackknife: [control_variates: {controls: *five, remedy: jackknife}]
      splitting: [control_variates: {controls: *five, remedy: splitting}]
    published:
      crude: {mse: 0.13, variance: 0.13, bias: -0.008, mean_variance: 0.097, half_width: 0.687, coverage: 0.92}
      linear: {mse: 0.043, variance: 0.042, bias: 0.012, mean_variance: 0.037, half_width: 0.484, coverage: 0.96}
      batch: {mse: 0.043, variance: 0.042, bias: 0.014, mean_variance: 0.037, half_width: 0.485, coverage: 0.96}
      known: {mse: 0.072, variance: 0.072, bias: -0.01, mean_variance: 0.076, half_width: 0.752, coverage: 0.97}
      jackknife: {mse: 0.141, variance: 0.141, bias: -0.019, mean_variance: 0.149, half_width: 0.707, coverage: 0.96}
      splitting: {mse: 0.066, variance: 0.066, bias: -0.002, mean_variance: 0.046, half_width: 0.44, coverage: 0.88}
  normal_60:
    label: Multivariate normal, n = 60
    source: normal_60
    truth: 0
    macroreplications: 500
    published_macroreplications: 100
    chains: &normal_60
      crude: [replications]
      linear: [control_variates: {controls: *five, remedy: linear}]
      batch: [control_variates: {controls: *five, remedy: batch, batches: 30}]
      known: [control_variates: {controls: *five, remedy: known_covariance, covariance: *five_known}]
      jackknife: [control_variates: {controls: *five, remedy: jackknife}]
      splitting: [control_variates: {controls: *five, remedy: splitting}]
    published:
      crude: {mse: 0.0171, variance: 0.0171, bias: -0.0021, mean_variance: 0.0171, half_width: 0.2605, coverage: 0.98}
      linear: {mse: 0.0016, variance: 0.0016, bias: -0.0007, mean_variance: 0.0022, half_width: 0.0937, coverage: 0.98}
      batch: {mse: 0.002, variance: 0.002, bias: 0.0007, mean_variance: 0.0025, half_width: 0.1028, coverage: 1}
      known: {mse: 0.0039, variance: 0.0039, bias: -0.0003, mean_variance: 0.0037, half_width: 0.1216, coverage: 0.97}
      jackknife: {mse: 0.0016, variance: 0.0016, bias: -0.0005, mean_variance: 0.0024, half_width: 0.0969, coverage: 0.99}
      splitting: {mse: 0.0016, variance: 0.0016, bias: -0.0006, mean_variance: 0.0022, half_width: 0.093, coverage: 0.98}
  pearson_10:
    label: Pearson VII, n = 10
    source: pearson_10
    truth: 0
    macroreplications: 500
    published_macroreplications: 100
    chains: *normal_10
    published:
      crude: {mse: 0.09, variance: 0.086, bias: 0.067, mean_variance: 0.09, half_width: 0.646, coverage: 0.94}
      linear: {mse: 0.023, variance: 0.023, bias: 0.011, mean_variance: 0.02, half_width: 0.344, coverage: 0.92}
      batch: {mse: 0.023, variance: 0.023, bias: 0.011, mean_variance: 0.02, half_width: 0.344, coverage: 0.92}
      known: {mse: 1.898, variance: 1.894, bias: 0.067, mean_variance: 0.067, half_width: 0.686, coverage: 0.91}
      jackknife: {mse: 0.051, variance: 0.051, bias: -0.007, mean_variance: 0.064, half_width: 0.48, coverage: 0.95}
      splitting: {mse: 0.044, variance: 0.044, bias: 0.009, mean_variance: 0.043, half_width: 0.398, coverage: 0.88}
  pearson_60:
    label: Pearson VII, n = 60
    source: pearson_60
    truth: 0
    macroreplications: 500
    published_macroreplications: 100
    chains: *normal_60
    published:
      crude: {mse: 0.0189, variance: 0.0188, bias: 0.0097, mean_variance: 0.0166, half_width: 0.2529, coverage: 0.93}
      linear: {mse: 0.0021, variance: 0.0021, bias: 0.0023, mean_variance: 0.0019, half_width: 0.0861, coverage: 0.92}
      batch: {mse: 0.0022, variance: 0.0022, bias: 0.0004, mean_variance: 0.0021, half_width: 0.093, coverage: 0.96}
      known: {mse: 0.0152, variance: 0.0151, bias: 0.0112, mean_variance: 0.0034, half_width: 0.1154, coverage: 0.87}
      jackknife: {mse: 0.0025, variance: 0.0024, bias: 0.0031, mean_variance: 0.0022, half_width: 0.0932, coverage: 0.91}
      splitting: {mse: 0.0024, variance: 0.0024, bias: 0.0031, mean_variance: 0.0022, half_width: 0.0934, coverage: 0.91}
  kl_10:
    label: Extended KL, n = 10
    source: kl_10
    truth: 0
    macroreplications: 500
    published_macroreplications: 100
    chains: *normal_10
    published:
      crude: {mse: 7.6, variance: 7.6, bias: 0.2, mean_variance: 6.9, half_width: 5.7, coverage: 0.95}
      linear: {mse: 3.8, variance: 2.7, bias: -1.1, mean_variance: 3.2, half_width: 4.5, coverage: 0.95}
      batch: {mse: 3.8, variance: 2.7, bias: -1.1, mean_variance: 3.2, half_width: 4.5, coverage: 0.95}
      known: {mse: 4.9, variance: 4.2, bias: -0.8, mean_variance: 5.7, half_width: 6.4, coverage: 0.99}
      jackknife: {mse: 9.1, variance: 9.1, bias: -0.1, mean_variance: 12, half_width: 6.8, coverage: 0.96}
      splitting: {mse: 5.2, variance: 5.1, bias: 0.2, mean_variance: 5, half_width: 4.5, coverage: 0.94}
  kl_60:
    label: Extended KL, n = 60
    source: kl_60
    truth: 0
    macroreplications: 500
    published_macroreplications: 100
    chains: *normal_60
    published:
      crude: {mse: 1.02, variance: 1, bias: 0.13, mean_variance: 1.2, half_width: 2.18, coverage: 0.99}
      linear: {mse: 0.26, variance: 0.23, bias: -0.17, mean_variance: 0.26, half_width: 1.02, coverage: 0.96}
      batch: {mse: 0.31, variance: 0.28, bias: -0.15, mean_variance: 0.28, half_width: 1.08, coverage: 0.95}
      known: {mse: 0.29, variance: 0.27, bias: -0.13, mean_variance: 0.36, half_width: 1.19, coverage: 0.95}
      jackknife: {mse: 0.25, variance: 0.25, bias: 0, mean_variance: 0.32, half_width: 1.12, coverage: 0.98}
      splitting: {mse: 0.24, variance: 0.24, bias: 0, mean_variance: 0.29, half_width: 1.06, coverage: 0.97}
  queue_10:
    label: M/M/1, n = 10
    source: queue_10
    truth: 2.195003
    macroreplications: 500
    published_macroreplications: 100
    chains:
      crude: [replications]
      linear:
        - control_variates:
            controls: &four {arrivals: 11.11111111, services: 9, last_arrival: 1.111111111, last_service: 1}
            remedy: linear
      batch: [control_variates: {controls: *four, remedy: batch, batches: 10}]
      known:
        - control_variates:
            controls: *four
            remedy: known_covariance
            covariance: &four_known [[12.345679, 0, 1.2345679, 0], [0, 9, 0, 1], [1.2345679, 0, 1.2345679, 0], [0, 1, 0, 1]]
      jackknife: [control_variates: {controls: *four, remedy: jackknife}]
      splitting: [control_variates: {controls: *four, remedy: splitting}]
    published:
      crude: {mse: 0.562, variance: 0.562, bias: -0.011, mean_variance: 0.542, half_width: 1.584, coverage: 0.91}
      linear: {mse: 0.48, variance: 0.411, bias: -0.262, mean_variance: 0.44, half_width: 1.505, coverage: 0.93}
      batch: {mse: 0.48, variance: 0.411, bias: -0.262, mean_variance: 0.44, half_width: 1.505, coverage: 0.93}
      known: {mse: 0.681, variance: 0.613, bias: -0.22, mean_variance: 0.446, half_width: 1.651, coverage: 0.89}
      jackknife: {mse: 0.8, variance: 0.792, bias: -0.089, mean_variance: 1.146, half_width: 2.123, coverage: 0.97}
      splitting: {mse: 0.574, variance: 0.571, bias: -0.059, mean_variance: 0.494, half_width: 1.458, coverage: 0.9}
  queue_60:
    label: M/M/1, n = 60
    source: queue_60
    truth: 2.195003
    macroreplications: 500
    published_macroreplications: 100
    chains:
      crude: [replications]
      linear: [control_variates: {controls: *four, remedy: linear}]
      batch: [control_variates: {controls: *four, remedy: batch, batches: 30}]
      known: [control_variates: {controls: *four, remedy: known_covariance, covariance: *four_known}]
      jackknife: [control_variates: {controls: *four, remedy: jackknife}]
      splitting: [control_variates: {controls: *four, remedy: splitting}]
    published:
      crude: {mse: 0.1089, variance: 0.107, bias: 0.0426, mean_variance: 0.0982, half_width: 0.6216, coverage: 0.92}
      linear: {mse: 0.0369, variance: 0.0369, bias: -0.0021, mean_variance: 0.0315, half_width: 0.3535, coverage: 0.92}
      batch: {mse: 0.0375, variance: 0.0375, bias: -0.004, mean_variance: 0.0331, half_width: 0.37, coverage: 0.93}
      known: {mse: 0.0731, variance: 0.0728, bias: -0.0167, mean_variance: 0.0369, half_width: 0.3825, coverage: 0.88}
      jackknife: {mse: 0.038, variance: 0.0376, bias: 0.0206, mean_variance: 0.0363, half_width: 0.3777, coverage: 0.93}
      splitting: {mse: 0.0379, variance: 0.0374, bias: 0.0226, mean_variance: 0.0328, half_width: 0.3596, coverage: 0.91}
