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
    deps: [params.yaml] # as `params`, DVC would require the optional keys
    outs:
      - data/runs: &kept {cache: false, persist: true}

  verify:
    cmd: delab verify --log build/verify.log && echo verified > build/verified
    deps:
      - data/runs
      - src/delab/algorithms
      - src/delab/compiled
      - src/delab/problems
    outs:
      - build/verified: &remade {cache: false} # a fresh clone lacks it, and so replays

  collect:
    cmd: delab collect
    always_changed: true
    deps: [data/runs, notebooks]
    outs:
      - build/tidy: *kept
      - data/inputs: *kept # for each study, hashes of its runs and of its notebook

  notebook:
    foreach: ${studies}
    do:
      cmd: delab notebook ${key} && echo done > build/done/${key}
      deps:
        - data/inputs/${key}.txt
        - data/published
        - src/delab/analysis
        - src/delab/cautions.py
        - src/delab/compat
        - src/delab/replication
        - src/delab/reporting
        - src/delab/scale.py
      outs:
        - reports/${key}: *kept
        - build/done/${key}: *remade # lets the summary wait for studies that it cannot name

  summary:
    cmd: delab summary
    always_changed: true
    deps: [build/done]
    outs:
      - reports/README.md: *kept
      - reports/scorecard.csv: *kept
      - reports/scorecard.pdf: *kept
      - reports/scorecard.png: *kept
      - reports/summary: *kept
    metrics:
      - reports/metrics.json: *kept
