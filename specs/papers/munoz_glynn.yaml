# Muñoz and Glynn (1997), Tables 1 to 3: the variance of the sojourn time in an M/M/1 queue, which is 25.
# A chain is named by its batches, point estimator and variability estimator.
version: 1
title: Muñoz and Glynn (1997)
confidence: 0.9
sources:
  length_150000:
    model: {name: mm1, arrival_rate: 0.8, start: stationary}
    length: 150000
  length_25000:
    model: {name: mm1, arrival_rate: 0.8, start: stationary}
    length: 25000
  length_75000:
    model: {name: mm1, arrival_rate: 0.8, start: stationary}
    length: 75000
experiments:
  table_1:
    label: Table 1, 150,000 customers
    source: length_150000
    value: sojourn
    truth: 25
    macroreplications: 2000
    published_macroreplications: 2000
    chains: &chains
      5 classical batch: [function_of_means: {variance: sojourn, batches: 5, point: classical, variability: batch}]
      5 classical jackknife: [function_of_means: {variance: sojourn, batches: 5, point: classical, variability: jackknife}]
      5 batch batch: [function_of_means: {variance: sojourn, batches: 5, point: batch, variability: batch}]
      5 batch jackknife: [function_of_means: {variance: sojourn, batches: 5, point: batch, variability: jackknife}]
      5 jackknife batch: [function_of_means: {variance: sojourn, batches: 5, point: jackknife, variability: batch}]
      5 jackknife jackknife: [function_of_means: {variance: sojourn, batches: 5, point: jackknife, variability: jackknife}]
      10 classical batch: [function_of_means: {variance: sojourn, batches: 10, point: classical, variability: batch}]
      10 classical jackknife: [function_of_means: {variance: sojourn, batches: 10, point: classical, variability: jackknife}]
      10 batch batch: [function_of_means: {variance: sojourn, batches: 10, point: batch, variability: batch}]
      10 batch jackknife: [function_of_means: {variance: sojourn, batches: 10, point: batch, variability: jackknife}]
      10 jackknife batch: [function_of_means: {variance: sojourn, batches: 10, point: jackknife, variability: batch}]
      10 jackknife jackknife: [function_of_means: {variance: sojourn, batches: 10, point: jackknife, variability: jackknife}]
      20 classical batch: [function_of_means: {variance: sojourn, batches: 20, point: classical, variability: batch}]
      20 classical jackknife: [function_of_means: {variance: sojourn, batches: 20, point: classical, variability: jackknife}]
      20 batch batch: [function_of_means: {variance: sojourn, batches: 20, point: batch, variability: batch}]
      20 batch jackknife: [function_of_means: {variance: sojourn, batches: 20, point: batch, variability: jackknife}]
      20 jackknife batch: [function_of_means: {variance: sojourn, batches: 20, point: jackknife, variability: batch}]
      20 jackknife jackknife: [function_of_means: {variance: sojourn, batches: 20, point: jackknife, variability: jackknife}]
    published:
      5 classical batch: {coverage: 0.889, bias: -0.0265, mse: 3.56, half_width: 3.79, half_width_sd: 1.74}
      5 classical jackknife: {coverage: 0.889, half_width: 3.8}
      5 batch batch: {coverage: 0.887, bias: -0.0787, mse: 3.53}
      5 batch jackknife: {coverage: 0.887}
      5 jackknife batch: {coverage: 0.89, bias: -0.0134, mse: 3.57}
      5 jackknife jackknife: {coverage: 0.889}
      10 classical batch: {coverage: 0.885, bias: -0.0265, mse: 3.56, half_width: 3.32, half_width_sd: 1.26}
      10 classical jackknife: {coverage: 0.886, half_width: 3.36, half_width_sd: 1.31}
      10 batch batch: {coverage: 0.883, bias: -0.1432}
      10 batch jackknife: {coverage: 0.883}
      10 jackknife batch: {coverage: 0.886, bias: -0.0135, mse: 3.57}
      10 jackknife jackknife: {coverage: 0.886}
      20 classical batch: {coverage: 0.882, bias: -0.0265, mse: 3.56, half_width: 3.12}
      20 classical jackknife: {coverage: 0.887, half_width: 3.2, half_width_sd: 1.13}
      20 batch batch: {coverage: 0.871, bias: -0.2761, mse: 3.44}
      20 batch jackknife: {coverage: 0.876}
      20 jackknife batch: {coverage: 0.882, bias: -0.0134, mse: 3.57}
      20 jackknife jackknife: {coverage: 0.887}
  table_2:
    label: Table 2, 25,000 customers
    source: length_25000
    value: sojourn
    truth: 25
    macroreplications: 2000
    published_macroreplications: 2000
    chains: *chains
    published:
      5 classical batch: {coverage: 0.827, bias: -0.222, mse: 21.8, half_width: 7.96, half_width_sd: 5.12}
      5 classical jackknife: {coverage: 0.829, half_width: 8.14, half_width_sd: 5.43}
      5 batch batch: {coverage: 0.819, bias: -0.527, mse: 20.5}
      5 batch jackknife: {coverage: 0.821}
      5 jackknife batch: {coverage: 0.828, bias: -0.145, mse: 22.1}
      5 jackknife jackknife: {coverage: 0.829}
      10 classical batch: {coverage: 0.804, bias: -0.222, mse: 21.8, half_width: 6.74, half_width_sd: 3.83}
      10 classical jackknife: {coverage: 0.813, half_width: 7.14, half_width_sd: 4.35}
      10 batch batch: {coverage: 0.784, bias: -0.91, mse: 19.5}
      10 batch jackknife: {coverage: 0.793}
      10 jackknife batch: {coverage: 0.806, bias: -0.145, mse: 22.1}
      10 jackknife jackknife: {coverage: 0.816}
      20 classical batch: {coverage: 0.771, bias: -0.222, mse: 21.8, half_width: 5.9, half_width_sd: 2.98}
      20 classical jackknife: {coverage: 0.802, half_width: 6.7, half_width_sd: 3.91}
      20 batch batch: {coverage: 0.728, bias: -1.665, mse: 18.4}
      20 batch jackknife: {coverage: 0.748}
      20 jackknife batch: {coverage: 0.774, bias: -0.146, mse: 22.1}
      20 jackknife jackknife: {coverage: 0.805}
  table_3:
    label: Table 3, 75,000 customers
    source: length_75000
    value: sojourn
    truth: 25
    macroreplications: 2000
    published_macroreplications: 2000
    chains: *chains
    published:
      5 classical batch: {coverage: 0.877, bias: 0.0726, mse: 7.87, half_width: 5.23, half_width_sd: 2.92}
      5 classical jackknife: {coverage: 0.88, half_width: 5.27, half_width_sd: 3.0}
      5 batch batch: {coverage: 0.875, bias: -0.0313, mse: 7.66}
      5 batch jackknife: {coverage: 0.875}
      5 jackknife batch: {coverage: 0.878, bias: 0.0986, mse: 7.92}
      5 jackknife jackknife: {coverage: 0.88}
      10 classical batch: {coverage: 0.858, bias: 0.0726, mse: 7.87, half_width: 4.54, half_width_sd: 2.18}
      10 classical jackknife: {coverage: 0.859, half_width: 4.63, half_width_sd: 2.3}
      10 batch batch: {coverage: 0.855, bias: -0.1633, mse: 7.48}
      10 batch jackknife: {coverage: 0.857}
      10 jackknife batch: {coverage: 0.857, bias: 0.0989, mse: 7.92}
      10 jackknife jackknife: {coverage: 0.86}
      20 classical batch: {coverage: 0.852, bias: 0.0726, mse: 7.87, half_width: 4.2, half_width_sd: 1.84}
      20 classical jackknife: {coverage: 0.867, half_width: 4.4, half_width_sd: 2.06}
      20 batch batch: {coverage: 0.826, bias: -0.4315, mse: 7.17}
      20 batch jackknife: {coverage: 0.84}
      20 jackknife batch: {coverage: 0.854, bias: 0.0992, mse: 7.92}
      20 jackknife jackknife: {coverage: 0.867}
