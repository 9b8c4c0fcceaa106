# Records what R computes for the trials in data/, so that the tests need no R.
# From the project's root: Rscript tests/summaries/record_r_values.R
# Debian packages: r-cran-survival r-cran-mets r-cran-coin r-cran-mass r-cran-nlme r-cran-sandwich
# r-cran-vgam r-cran-jsonlite.
suppressMessages({library(survival); library(mets); library(coin); library(MASS); library(nlme)})
trial <- function(name, control, folder = "data") {
  rows <- read.csv(file.path(folder, paste0(name, ".csv")))
  rows$arm <- factor(rows$arm, unique(c(control, rows$arm)))
  rows
}
packages <- c("survival", "mets", "coin", "MASS", "nlme", "sandwich", "VGAM")
versions <- sapply(packages, function(name) as.character(packageVersion(name)))
out <- list(source = paste0("record_r_values.R; ", R.version.string, "; ",
                            paste(packages, versions, collapse = ", ")))

# Ordinal outcomes
ordinal <- function(rows) {
  terms <- if (length(unique(rows$condition)) > 1) y ~ arm + condition else y ~ arm
  fit <- polr(terms, rows, Hess = TRUE, control = list(reltol = 1e-14))
  rows$score <- ave(as.numeric(rows$y), rows$condition, FUN = function(y) rank(y) / (length(y) + 1))
  list(log_odds_ratio = unname(coef(fit)[1]), se = sqrt(vcov(fit)[1, 1]),
       wilcoxon_p = as.numeric(pvalue(independence_test(score ~ arm | factor(condition), rows))),
       pearson = sum((table(rows$arm, rows$y) - rowsum(fitted(fit), rows$arm))^2 /
                       rowsum(fitted(fit), rows$arm)))
}
# The score test for an effect at each cut, from VGAM's derivatives at the proportional fit.
score_test <- function(rows) {
  common <- VGAM::vglm(y ~ arm + condition, VGAM::cumulative(parallel = TRUE), rows, epsilon = 1e-13)
  parts <- VGAM::weights(common, type = "working", deriv.arg = TRUE)
  cuts <- nlevels(rows$y) - 1
  information <- VGAM::m2a(parts$weights, cuts)
  x <- model.matrix(~ arm + condition, rows)
  designs <- lapply(seq_len(nrow(x)), function(i) {
    cbind(diag(cuts), x[i, 2] * diag(cuts), outer(rep(1, cuts), x[i, -(1:2)]))
  })
  total <- function(term) Reduce(`+`, Map(term, designs, seq_along(designs)))
  score <- total(function(d, i) crossprod(d, parts$deriv[i, ]))
  c(crossprod(score, solve(total(function(d, i) crossprod(d, information[, , i] %*% d)), score)))
}
pairs <- function(rows) {
  fit <- concordance(as.numeric(y) ~ as.numeric(arm) + strata(condition), rows)
  matrix(fit$count, ncol = 5)[, c(1, 2, 4), drop = FALSE]
}
counts <- read.csv("data/remdesivir_duration.csv")
remdesivir <- data.frame(arm = factor(rep(0:1, c(200, 197))), condition = "all",
                         y = ordered(rep(c(1:7, 1:7), c(counts$five_days, counts$ten_days))))
strep <- trial("streptomycin", "bed rest")
strep$y <- ordered(strep$outcome, c("death", "considerable deterioration", "moderate deterioration",
                                    "no change", "moderate improvement", "considerable improvement"))
pooled <- mantelhaen.test(table(strep$arm, strep$y >= "moderate improvement", strep$condition),
                          correct = FALSE)
out$ordinal <- list(
  remdesivir = c(ordinal(remdesivir), list(pairs = pairs(remdesivir))),
  streptomycin = ordinal(transform(strep, condition = "all")),
  stratified = c(ordinal(strep), list(pairs = pairs(strep), score = score_test(strep))),
  improved = list(odds_ratio = unname(c(pooled$estimate, pooled$conf.int))))

# Survival
curves <- function(rows, tau) {
  fit <- survfit(Surv(days, dead) ~ arm, rows, conf.type = "log-log")
  means <- summary(fit, rmean = tau)$table
  at <- summary(fit, times = tau)
  versus <- lapply(levels(rows$arm)[-1], function(name) {
    two <- droplevels(subset(rows, arm %in% c(levels(arm)[1], name)))
    cox <- coxph(Surv(days, dead) ~ arm, two)
    c(coef(cox), sqrt(vcov(cox)), survdiff(Surv(days, dead) ~ arm, two)$pvalue)
  })
  list(tau = tau, arm = levels(rows$arm), rmst = means[, "rmean"], se = means[, "se(rmean)"],
       median = means[, c("median", "0.95LCL", "0.95UCL")],
       landmark = cbind(at$surv, at$std.err, at$lower, at$upper), cox = versus)
}
gastric <- transform(trial("gastric", "chemotherapy"), dead = died == "yes")
colon <- transform(trial("colon", "observation"), dead = died == "yes")
pbc <- transform(trial("pbc", "placebo", "tests/summaries"), dead = died == 1)
out$survival <- list(gastric = lapply(c(365, 730, 1460), curves, rows = gastric),
                     colon = list(curves(colon, 1826)), pbc = list(curves(pbc, 3652.5)))

two <- droplevels(subset(colon, arm != "levamisole"))
cox <- coxph(Surv(days, dead) ~ arm + strata(over_4_nodes), two)
cells <- summary(survfit(Surv(days, dead) ~ arm + over_4_nodes, two), rmean = 1826)$table
out$stratified <- list(
  cox = c(coef(cox), sqrt(vcov(cox)),
          survdiff(Surv(days, dead) ~ arm + strata(over_4_nodes), two)$pvalue),
  rmst = c(prop.table(table(two$over_4_nodes)) %*% matrix(cells[, "rmean"], 2)))
for (name in levels(two$arm)) {
  one <- two[two$arm == name, ]
  fit <- do.call(survfit, list(Surv(days, dead) ~ 1, one))
  area <- summary(fit, rmean = 1826)$table[["rmean"]]
  two$pseudo[two$arm == name] <- area + nrow(one) * c(residuals(fit, times = 1826, type = "rmst"))
}
baseline <- scale(model.matrix(~ age + sex + over_4_nodes, two)[, -1])
fit <- lm(pseudo ~ arm * baseline, two)
out$adjusted <- list(control = coef(fit)[[1]], difference = coef(fit)[[2]],
                     se = sqrt(sandwich::vcovHC(fit, "HC1")[2, 2]))

# Recurrent events. mets breaks ties at random, so they are broken here: events, deaths, censoring.
bladder <- subset(trial("bladder", "placebo"), months > 0)
tau <- 48
patients <- bladder[bladder$status != "event", ]
patients$exposure <- pmin(patients$months, tau)
early <- subset(bladder, status == "event" & months <= tau)
patients$events <- as.numeric(table(factor(early$patient, patients$patient)))
fit <- glm.nb(events ~ arm + offset(log(exposure)), patients, control = glm.control(1e-12, 100))
out$negative_binomial <- list(coefficients = coef(fit), se = sqrt(diag(vcov(fit))))
untied <- transform(bladder, stop = months + 0.1 * (status == "death") + 0.2 * (status == "censored")
                    + 1e-4 * patient)
untied$start <- ave(untied$stop, untied$patient, FUN = function(t) c(0, head(t, -1)))
out$mean_count <- lapply(split(untied, untied$arm), function(rows) {
  rows$id <- as.integer(factor(rows$patient))
  events <- phreg(Surv(start, stop, status == "event") ~ cluster(id), rows)
  deaths <- phreg(Surv(start, stop, status == "death") ~ cluster(id), rows)
  fit <- recurrentMarginal(events, deaths, km = TRUE)
  used <- fit$times <= tau + 0.5
  list(value = tail(fit$mu[used], 1), se = tail(fit$se.mu[used], 1),
       area = sum(fit$mu[used] * diff(c(fit$times[used], tau + 0.5))))
})
out$event_free <- lapply(split(bladder, bladder$arm), function(rows) {
  parts <- sapply(c(1, 2, 3, Inf), function(nth) {
    ends <- do.call(rbind, lapply(split(rows, rows$patient), function(p) p[min(nth, nrow(p)), ]))
    fit <- do.call(survfit, list(Surv(months, status != "censored") ~ 1, ends))
    c(summary(fit, rmean = tau)$table[["rmean"]], residuals(fit, times = tau, type = "rmst"))
  })
  list(value = sum(parts[1, ]), se = sqrt(sum(rowSums(parts[-1, ])^2)))
})

# States. The influence of each patient comes from nudging their case weight.
ill <- with(colon, recurred == "yes" & !(days_to_recurrence == days & dead))
end <- ifelse(colon$dead, "dead", "censored")
spells <- rbind(
  with(colon, data.frame(patient, arm, start = 0, stop = ifelse(ill, days_to_recurrence, days),
                         to = ifelse(ill, "recurred", end))),
  with(colon, data.frame(patient, arm, start = days_to_recurrence, stop = days, to = end))[ill, ])
spells <- transform(subset(spells, stop > start), to = factor(to, c("censored", "recurred", "dead")))
out$states <- lapply(split(spells, spells$arm), function(rows) {
  means <- function(nudged) {
    rows$weight <- 1 + 1e-5 * (rows$patient == nudged)
    fit <- survfit(Surv(start, stop, to) ~ 1, rows, id = patient, weights = weight, se.fit = FALSE)
    summary(fit, rmean = 1826)$table[, "rmean"]
  }
  value <- means(0)
  list(value = value, se = sqrt(rowSums(((sapply(unique(rows$patient), means) - value) / 1e-5)^2)))
})

# Repeated measures
respiratory <- transform(trial("respiratory", "placebo"), good = status == "good")
respiratory$part <- respiratory$good * ifelse(respiratory$month %in% c(0, 4), 0.5, 1)
welch <- t.test(part ~ arm, aggregate(part ~ patient + arm, respiratory, sum))
later <- subset(respiratory, month > 0)
fit <- glm(good ~ arm + factor(month), binomial, later)
out$respiratory <- list(
  area = welch$estimate, se = welch$stderr,
  model = c(coef(fit)[2], sqrt(sandwich::vcovCL(fit, later$patient, type = "HC1")[2, 2])))
gappy <- transform(subset(respiratory, (patient + month) %% 7 != 0), score = as.numeric(good))
fit <- lme(score ~ arm + factor(month), subset(gappy, month > 0), random = ~ 1 | patient)
out$gappy <- list(
  area = c(with(gappy, tapply(score, list(arm, month), mean)) %*% c(0.5, 1, 1, 1, 0.5)),
  model = c(fixef(fit)[2], sqrt(vcov(fit)[2, 2])))

# Strata in the other summaries
heights <- summary(survfit(Surv(days, dead) ~ arm + over_4_nodes + sex, two), times = 1826)$surv
mix <- c(prop.table(table(two$sex, two$over_4_nodes)))
out$stratified$landmark <- c(mix %*% matrix(heights, 4))
patients$odd <- patients$patient %% 2
fit <- glm.nb(events ~ arm + odd + offset(log(exposure)), patients, control = glm.control(1e-12, 100))
out$stratified$negative_binomial <- coef(fit)[2:3]
gappy$odd <- gappy$patient %% 2
fit <- lme(score ~ arm + odd + factor(month), subset(gappy, month > 0), random = ~ 1 | patient)
out$stratified$mixed <- unname(summary(fit)$tTable[2, c("Value", "Std.Error", "p-value")])

# Small synthetic trials. In `sites`, each has two patients an arm, and these are how many did well.
sites <- cbind(c(0, 1, 0, 1, 1, 2, 2), c(2, 1, 1, 0, 2, 0, 1))[rep(1:7, c(6, 4, 2, 2, 2, 2, 2)), ]
layers <- function(well) array(rbind(t(2 - well), t(well)), c(2, 2, nrow(well)))
few <- mantelhaen.test(layers(sites[c(1:3, 7, 11, 13, 15), ]), exact = TRUE)
ranked <- data.frame(arm = factor(rep(0:1, c(9, 5))), y = c(0, 0, 0, 1, 2, 0, 0, 0, 1, 1, 2, 3, 0, 3))
unreached <- survfit(Surv(c(1:8, rep(9, 11), 60), rep(1:0, c(8, 12))) ~ 1, conf.type = "log-log")
out$small <- list(
  sites = mantelhaen.test(layers(sites), correct = FALSE)$p.value,
  exact_sites = c(few$conf.int),
  wilcoxon = as.numeric(pvalue(wilcox_test(y ~ arm, ranked, distribution = "exact"))),
  median_low = summary(unreached)$table[["0.95LCL"]])

writeLines(jsonlite::toJSON(out, digits = 10, auto_unbox = TRUE, pretty = TRUE, na = "null"),
           "tests/summaries/r_values.json")
