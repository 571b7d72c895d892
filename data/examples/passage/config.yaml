# Fish counted as they pass a weir, tower, counter or trap. Run it with: fishcount run
studies:
  simulated_weir: # the name of the results folder and the report
    title: A simulated weir in mid-season
    method: passage
    data:
      # Rows of date and count; those of one day are added. An empty count is a missed day.
      files: [weir.csv] # globs such as field/*.xlsx work too
      # columns: {date: Day, count: Sockeye} # if your headers differ
      # wide: {headers: year, cells: count} # for days down the side and years across the top
    simulated_truth: weir_truth.csv # remove this line when you use your own data
    escapement_goal: 25000 # or a range, as [25000, 50000]
    # season: [06-10, 09-07] # by default, the days that were counted in any year
    # share_counted: 1/6 # a tower watched for ten minutes of each hour

  simulated_trap:
    title: A simulated smolt trap
    method: passage
    data:
      # For each week: the unmarked catch, the marked fish released, and how many came back.
      files: [trap.csv]
      columns: {period: week, capture_covariates: [flow]}
    simulated_truth: trap_truth.csv
