# Only the notebooks are slow, so only they are skipped when nothing changed. The other stages
# always look for themselves: the store knows better than a file hash whether its runs are current.
# Outputs are not cached, because git holds them: no DVC remote is needed.
stages:
  data:
    cmd: delab data
    deps: [src/delab/problems/data.py]
    outs:
      - data/cec: &kept {cache: false, persist: true}

  run:
    cmd: delab run
    always_changed: true
    deps: [data/cec]
    params: [seed, plugins, studies]
    outs:
      - data/runs: *kept

  verify:
    cmd: delab verify --log build/verify.log
    deps: [data/runs, src/delab/algorithms, src/delab/problems]
    outs:
      - build/verify.log: &remade {cache: false}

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
      cmd: delab notebook ${key} > build/tidy/${key}.log
      deps:
        - build/tidy/${key}.parquet
        - data/published
        - notebooks
        - src/delab/algorithms # the notebooks show its source
        - src/delab/analysis
      outs:
        - reports/${key}: *kept
        - build/tidy/${key}.log: *remade # lets the summary wait for studies that it cannot name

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
