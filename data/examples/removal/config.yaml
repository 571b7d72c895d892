# Multi-pass electrofishing of young salmon, with a five-minute index. Run it with: fishcount run
studies:
  nivelle: # the name of the results folder and the report
    title: Juvenile Atlantic salmon in the Nivelle
    method: removal
    credit: >- # change this when you use your own data
      Surveys of the Nivelle River, from Parent and Rivot's Introduction to Hierarchical Bayesian
      Modeling for Ecological Data, as printed by the hbm4ecology package. The 33 sites are 11
      places, each fished in 2003, 2004 and 2005.
    data:
      # One row per site: site, the catch of each pass, and optionally area_m2 and index.
      # Leave a pass empty if it was not fished. A site with only an index is predicted.
      files: [nivelle.csv]
      columns: {passes: [c1, c2, c3]} # in the order fished
      # columns: {site: [Stream, Year], pass: Run, count: Fish} # for one row per pass
    models:
      independent: {pooling: none} # each site alone
      hierarchical: {pooling: partial} # sites inform each other
      with_index: {index: true} # also calibrates the rapid index
      falling: {index: true, catchability: falling} # and later passes may catch less well
