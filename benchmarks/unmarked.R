# Fits unmarked's multinomial-Poisson removal model to each river of benchmarks/unmarked.py.
suppressPackageStartupMessages(library(unmarked))
files <- commandArgs(trailingOnly = TRUE)
catches <- read.csv(files[1])
fits <- lapply(split(catches, catches$river), function(sites) {
  covariates <- data.frame(
    cover = c(scale(sites$cover)), conductivity = c(scale(sites$conductivity)), area = sites$area_m2
  )
  counts <- as.matrix(sites[c("pass1", "pass2", "pass3")])
  data <- unmarkedFrameMPois(counts, siteCovs = covariates, type = "removal")
  fit <- multinomPois(~conductivity ~ cover + offset(log(area)), data, starts = c(-2, 0, 0, 0))
  data.frame(
    river = sites$river[1], group = c("cover", "conductivity"),
    estimate = coef(fit)[c(2, 4)], se = SE(fit)[c(2, 4)]
  )
})
write.csv(do.call(rbind, fits), files[2], row.names = FALSE)
