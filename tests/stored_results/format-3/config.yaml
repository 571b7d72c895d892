studies:
  river:
    method: encounter
    data:
      files:
      - field/*.csv
    models:
      flat: {}
    segments:
      A: 2
      B: 3
    detection:
      a: 20
      b: 20
    sampler:
      engine: stanli
      chains: 2
      draws: 25
      warmup: 200
  species:
    method: removal
    by: [species]
    data: {files: [passes.csv]}
    models: {plain: {}}
    sampler: {engine: stanli, chains: 2, draws: 25, warmup: 200}
