# Records what R computes for the synthetic trial with thirty sites, so that the tests need no R.
# From the project's root: Rscript tests/practical/reference/record_sites.R
# Debian packages: r-cran-survival r-cran-jsonlite.
library(survival)
rows <- read.csv("tests/practical/reference/thirty_sites.csv")
rows$score <- (seq_len(nrow(rows)) * 7) %% 11 + 2 * rows$died
terms <- function(fit) list(value = coef(fit)[1:9], se = sqrt(diag(vcov(fit)))[1:9])
common <- clogit(died ~ treatment + strata(pattern, site), rows)
cells <- model.matrix(~ 0 + interaction(pattern, treatment, drop = TRUE), rows)
wider <- clogit(died ~ treatment + cells + strata(pattern, site), rows,
                init = c(coef(common), rep(0, ncol(cells))), iter.max = 0)
ordinary <- suppressWarnings(glm(died ~ 0 + interaction(pattern, site) + treatment, binomial, rows))
out <- list(
  source = paste0("record_sites.R; ", R.version.string, "; survival ", packageVersion("survival")),
  conditional = terms(common),
  adjusted = terms(clogit(died ~ treatment + score + strata(pattern, site), rows)),
  ordinary = list(value = tail(coef(ordinary), 9)),
  interaction = wider$score)
writeLines(jsonlite::toJSON(out, digits = 10, auto_unbox = TRUE, pretty = TRUE),
           "tests/practical/reference/sites.json")
