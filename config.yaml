# Four studies with published figures to compare, and then an example of every method.
# docs/config.md lists every key.
sampler:
  engine: auto # CmdStan where it is installed, else the embedded stanli
  seed: 1

studies:
  # These two are skipped until `snakemake reproduce`, or `download`, has fetched their files.
  sandusky:
    title: Grass carp in the Sandusky River
    credit: Qian, DuFour and Alameddine; Gouveia et al. (2023).
    method: encounter
    data:
      files: [data/published/sandusky/sandusky_*.csv]
      columns: {distance_m: efish_distance}
    published: data/reference/sandusky.csv
    segments: {M: 6.44, LM: 6.44, UM: 8.05, FM: 6.44}
    detection: {a: 86.20832, b: 78.77657}
    effective_fraction: 0.5
    baseline: {years: [2018, 2019, 2020], distance_m: 127}
    first_update: 2020
    models:
      segment: {structure: segment, likelihood: binary}
      season: {structure: season, likelihood: binary}
      nested: {structure: nested, likelihood: binary}
      nested_as_published: {structure: nested, likelihood: binary, handoff: pooled}
      counts: {structure: segment, likelihood: poisson}
    download:
      - url: https://raw.githubusercontent.com/songsqian/BeesRStan/b6ab4696944e7f803df51566d566ca8a8a48e335/R/Data/sandusky_model_data2.csv
        sha256: d8150c43c9360eace5d2f0e6bf7925dc2226a8ebb66282153c00195166618dfd
        path: data/published/sandusky/sandusky_model_data2.csv
      - url: https://raw.githubusercontent.com/songsqian/BeesRStan/b6ab4696944e7f803df51566d566ca8a8a48e335/R/Data/sandusky_combo_2022.csv
        sha256: d1f333e8369dbf38b1adfcecb571b9f9af1f52eae4ebd5aae450de658c027282
        path: data/published/sandusky/sandusky_combo_2022.csv

  skagit:
    title: Skagit River steelhead, forecast for 2021
    credit: Scheuerell, Ruff, Anderson and Beamer (2020).
    method: spawner_recruit
    data:
      files: [data/published/skagit/skagit_sthd_*.csv]
      columns:
        ages: {3: age3, 4: age4, 5: age5, 6: age6, 7: age7, 8: age8}
        covariates: [flow_wtr, flow_sum, NPGO]
    published: data/reference/skagit.csv
    catch_log_sd: 0.2236
    priors: # the published ones
      productivity_sd: 31.62
      half_saturation_sd: 31620
      covariate_sd: 10
      process_variance_sd: 7.07
      observation_variance_sd: 31.62
      maturity: [1, 10, 10, 5, 1, 1]
      maturity_precision_sd: 10
    hindcast_years: 0 # 10 scores the forecasts of 2011 to 2020, with 30 more fits
    models:
      ma1: {recruitment: beverton_holt, errors: ma1}
      ar1: {recruitment: beverton_holt, errors: ar1}
      arma11: {recruitment: beverton_holt, errors: arma11}
    download:
      - url: https://raw.githubusercontent.com/casruff/Skagit-River-Steelhead-Forecast/4524614dbb4cb671e0e2c7811a05a99cb1ae2f79/data/skagit_sthd_age.csv
        sha256: 1613f9bc72c7e869f7bfd2d9859337802fa62b0fbfb3ddfd0b778a51243b0b59
        path: data/published/skagit/skagit_sthd_age.csv
      - url: https://raw.githubusercontent.com/casruff/Skagit-River-Steelhead-Forecast/4524614dbb4cb671e0e2c7811a05a99cb1ae2f79/data/skagit_sthd_catch.csv
        sha256: 2d98c84df9a5afa2be27b2594dec4a5be633b306eee6b380b68ef4f0029bca1e
        path: data/published/skagit/skagit_sthd_catch.csv
      - url: https://raw.githubusercontent.com/casruff/Skagit-River-Steelhead-Forecast/4524614dbb4cb671e0e2c7811a05a99cb1ae2f79/data/skagit_sthd_covars.csv
        sha256: 25988fea536fcc97615aa3665673cd8a297e47483c7876bc530ba866854f10a8
        path: data/published/skagit/skagit_sthd_covars.csv
      - url: https://raw.githubusercontent.com/casruff/Skagit-River-Steelhead-Forecast/4524614dbb4cb671e0e2c7811a05a99cb1ae2f79/data/skagit_sthd_esc.csv
        sha256: 3eeea012400ee2c91d42c9ceb4c6c95f30208ce94eb779742332a2e612f87875
        path: data/published/skagit/skagit_sthd_esc.csv

  nivelle:
    title: Juvenile Atlantic salmon in the Nivelle
    credit: >-
      Surveys of the Nivelle River, from Parent and Rivot's Introduction to Hierarchical Bayesian
      Modeling for Ecological Data, as printed by the hbm4ecology package.
    method: removal
    data:
      files: [data/examples/removal/nivelle.csv]
      columns: {passes: [c1, c2, c3]}
      ignore: [place, year] # the source takes the 33 visits as 33 sites
    published: data/reference/nivelle.csv
    models:
      independent: {pooling: none}
      hierarchical: {pooling: partial}
      with_index: {index: true}

  par_pond:
    title: Largemouth bass in Par Pond
    credit: Hightower and Gilbert (1984), as used in Cunningham's FISH 621 lab
    method: mark_recapture
    data:
      files: [data/examples/mark_recapture/par_pond.csv]
      columns: {recaptures: [from_1, from_2, from_3, from_4, from_5]}
    published: data/reference/par_pond.csv
    models:
      varying: {survival: varying, capture: varying}
      constant_survival: {survival: constant, capture: varying}

  simulated_river:
    title: A declining fish in a simulated river
    method: encounter
    data:
      files: [data/examples/encounter/surveys.csv]
    simulated_truth: data/examples/encounter/truth.csv
    segments: {Estuary: 6, Lower: 9, Middle: 8, Upper: 5} # length in km
    detection: {a: 50, b: 50}

  river:
    title: Salmon and trout in a simulated river
    method: removal
    by: [Species]
    data:
      files: [data/examples/removal/fish_*.csv]
      layout: catch_list
      join:
        - {files: [data/examples/removal/sites.csv], key: [Site]}
      columns: {site: Site, date: Date, pass: Pass, area_m2: Area (m2)}
    passes_fished: 3
    simulated_truth: data/examples/removal/truth.csv

  nivelle_by_year:
    title: Juvenile Atlantic salmon in the Nivelle, year by year
    credit: >-
      Surveys of the Nivelle River, from Parent and Rivot's Introduction to Hierarchical Bayesian
      Modeling for Ecological Data, as printed by the hbm4ecology package. Eleven places were each
      fished in 2003, 2004 and 2005. The source lists three runs of 11, which we take as the
      years, with the places in one order.
    method: removal
    data:
      files: [data/examples/removal/nivelle.csv]
      columns: {site: place, year: year, passes: [c1, c2, c3]}
    models:
      independent: {pooling: none}
      hierarchical: {pooling: partial}
      with_index: {index: true}
      falling: {index: true, catchability: falling}

  simulated_salmon:
    title: Run forecast for a simulated salmon stock
    method: spawner_recruit
    data:
      files: [data/examples/spawner_recruit/stock.csv]
      columns:
        ages: {3: age3, 4: age4, 5: age5}
        covariates: [winter_flow]
    simulated_truth: data/examples/spawner_recruit/truth.csv
    escapement_goal: 6000
    hindcast_years: 2
    models:
      beverton_holt: {recruitment: beverton_holt, errors: ar1}
      ricker: {recruitment: ricker, errors: ar1}

  simulated_returns:
    title: Sibling forecast for three simulated rivers
    method: run_forecast
    data:
      files: [data/examples/run_forecast/returns.csv]
    simulated_truth: data/examples/run_forecast/truth.csv
    unit: fish
    hindcast_years: 20

  simulated_spawners:
    title: Spawners in ten simulated rivers
    method: spawner_counts
    data:
      files: [data/examples/spawner_counts/counts.csv]
    simulated_truth: data/examples/spawner_counts/truth.csv
    residence_days: {mean: 10, sd: 0.5}

  simulated_weir:
    title: A simulated weir in mid-season
    method: passage
    data:
      files: [data/examples/passage/weir.csv]
    simulated_truth: data/examples/passage/weir_truth.csv
    escapement_goal: 25000

  simulated_trap:
    title: A simulated smolt trap
    method: passage
    data:
      files: [data/examples/passage/trap.csv]
      columns: {period: week, capture_covariates: [flow]}
    simulated_truth: data/examples/passage/trap_truth.csv

  lake_trout:
    title: Trout in a simulated lake
    method: mark_recapture
    population: closed
    data:
      files: [data/examples/mark_recapture/lake_trout.csv]
      columns: {stratum: size}
    simulated_truth: data/examples/mark_recapture/lake_trout_truth.csv

  simulated_sites:
    title: Simulated trout at twelve sites
    method: regression
    data:
      files: [data/examples/regression/sites.csv]
      columns: {predictor: year, response: trout, site: site, effort: hours}
    simulated_truth: data/examples/regression/sites_truth.csv

  simulated_nets:
    title: Simulated net sets, fished later and deeper over the years
    method: regression
    data:
      files: [data/examples/regression/nets.csv]
      columns:
        predictor: year
        response: catch
        site: site
        effort: hours
        covariates: [month, boat, depth, temperature]
    covariates: {month: factor, depth: curve}
    simulated_truth: data/examples/regression/nets_truth.csv

  simulated_line:
    title: A simulated straight line
    method: regression
    data:
      files: [data/examples/regression/line.csv]
      columns: {predictor: x, response: y}
    simulated_truth: data/examples/regression/line_truth.csv
    models:
      linear: {family: gaussian, degree: 1}

  simulated_counts:
    title: Simulated counts of breeding pairs
    method: regression
    data:
      files: [data/examples/regression/counts.csv]
      columns: {predictor: year, response: pairs}
    response_label: number of pairs
    simulated_truth: data/examples/regression/counts_truth.csv
    models:
      linear: {family: poisson, degree: 1}
      cubic: {family: poisson, degree: 3}
      overdispersed: {family: negative_binomial, degree: 3}

  simulated_successes:
    title: Simulated breeding success
    method: regression
    data:
      files: [data/examples/regression/successes.csv]
      columns: {predictor: year, response: successful, trials: pairs}
    response_label: share of pairs that bred
    simulated_truth: data/examples/regression/successes_truth.csv
    models:
      linear: {family: binomial, degree: 1}
      quadratic: {family: binomial, degree: 2}
