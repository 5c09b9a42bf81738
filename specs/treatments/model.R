# A cohort with a chronic illness, followed for ten years. Each year a patient may get worse, and may then die.
simulate <- function(seed, treatment, worsening, tablet_effect, surgery_effect, ill_cost, ill_quality, patients = 400) {
  effect <- switch(treatment, usual = 1, tablets = tablet_effect, surgery = surgery_effect, infusions = sqrt(tablet_effect))
  yearly <- switch(treatment, usual = 100, tablets = 1300, surgery = 100, infusions = 3200)
  cost <- if (treatment == "surgery") 17000 * patients else 0
  qalys <- 0
  well <- patients
  ill <- 0
  for (year in 1:10) {
    worse <- rbinom(1, well, worsening * effect)
    ill <- ill + worse - rbinom(1, ill, 0.15)
    well <- well - worse
    discount <- 1.035^-year
    cost <- cost + discount * (well * yearly + ill * ill_cost)
    qalys <- qalys + discount * (well * 0.85 + ill * ill_quality)
  }
  list(cost = cost / patients, qalys = qalys / patients)
}
