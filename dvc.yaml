# Only the notebooks are slow, so only they are skipped when nothing changed. The other stages
# always look for themselves: the store knows better than a file hash whether its runs are current.
# Outputs are not cached, because git holds them: no DVC remote is needed. No log or download is
# an output, so that dvc.lock is the same on every machine.
stages:
  data:
    cmd: delab data
    always_changed: true

  run:
    cmd: delab run
    always_changed: true
    params: [seed, plugins, studies]
    outs:
      - data/runs: &kept {cache: false, persist: true}

  verify:
    cmd: delab verify --log build/verify.log && echo verified > build/verified
    deps:
      - data/runs
      - src/delab/algorithms
      - src/delab/problems
    outs:
      - build/verified: &remade {cache: false} # a fresh clone lacks it, and so replays

  collect:
    foreach: ${studies}
    do:
      cmd: delab collect ${key}
      always_changed: true
      deps: [data/runs]
      outs:
        - build/tidy/${key}.parquet: *remade

  notebook:
    foreach: ${studies}
    do:
      cmd: delab notebook ${key} && echo done > build/tidy/${key}.done
      deps:
        - build/tidy/${key}.parquet
        - data/published
        - notebooks
        - src/delab/algorithms # for the ablations
        - src/delab/analysis
        - src/delab/compat
        - src/delab/replication
        - src/delab/reporting
      outs:
        - reports/${key}: *kept
        - build/tidy/${key}.done: *remade # lets the summary wait for studies that it cannot name

  summary:
    cmd: delab summary
    always_changed: true
    deps: [build/tidy]
    outs:
      - reports/README.md: *kept
      - reports/scorecard.csv: *kept
      - reports/scorecard.pdf: *kept
      - reports/scorecard.png: *kept
      - reports/summary: *kept
    metrics:
      - reports/metrics.json: *kept
