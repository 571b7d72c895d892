# One embedded study for each method, and two published ones. docs/config.md lists every key.
sampler:
  engine: auto # CmdStan where it is installed, else the embedded stanli
  seed: 1

studies:
  simulated_river:
    title: A declining fish in a simulated river
    method: encounter
    data:
      files: [data/examples/encounter/surveys.csv]
    simulated_truth: data/examples/encounter/truth.csv
    segments: {Estuary: 6, Lower: 9, Middle: 8, Upper: 5} # length in km
    detection: {a: 50, b: 50}

  # The published studies are skipped until `snakemake download` has fetched their files.
  sandusky:
    title: Grass carp in the Sandusky River
    credit: Qian, DuFour and Alameddine; Gouveia et al. (2023).
    method: encounter
    data:
      files: [data/published/sandusky/sandusky_*.csv]
      columns: {distance_m: efish_distance}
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
