# Two monitoring programmes, then trends in a measurement, a count and a proportion, which follow
# the simulations of Cunningham's FISH 621 lab. Keep the study that is most like your data.
# Run it with: fishcount run
studies:
  simulated_sites: # the name of the results folder and the report
    title: Simulated trout at twelve sites
    method: regression
    data:
      files: [sites.csv] # one row per site and year; sites may join, leave or miss a year
      columns: {predictor: year, response: trout, site: site, effort: hours}
    simulated_truth: sites_truth.csv # remove this line when you use your own data

  simulated_nets:
    title: Simulated net sets, fished later and deeper over the years
    method: regression
    data:
      files: [nets.csv] # one row per set
      columns:
        predictor: year
        response: catch
        site: site
        effort: hours
        covariates: [month, boat, depth, temperature] # what else changes the catch
    covariates: {month: factor, depth: curve} # by default, labels are factors and numbers are lines
    simulated_truth: nets_truth.csv

  simulated_line:
    title: A simulated straight line
    method: regression
    data:
      files: [line.csv] # one row per observation, in any order
      columns: {predictor: x, response: y}
    simulated_truth: line_truth.csv
    models:
      linear: {family: gaussian, degree: 1} # or lognormal, for a response above zero

  simulated_counts:
    title: Simulated counts of breeding pairs
    method: regression
    data:
      files: [counts.csv]
      columns: {predictor: year, response: pairs}
    response_label: number of pairs # in the report; the header by default
    simulated_truth: counts_truth.csv
    models: # count families cannot share a study with gaussian, lognormal or binomial
      linear: {family: poisson, degree: 1}
      cubic: {family: poisson, degree: 3}
      overdispersed: {family: negative_binomial, degree: 3}

  simulated_successes:
    title: Simulated breeding success
    method: regression
    data:
      files: [successes.csv]
      columns: {predictor: year, response: successful, trials: pairs}
    response_label: share of pairs that bred
    simulated_truth: successes_truth.csv
    models:
      linear: {family: binomial, degree: 1}
      quadratic: {family: binomial, degree: 2}
