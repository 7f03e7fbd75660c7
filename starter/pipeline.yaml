# `run` and `collect` always look for themselves: the store knows better than a file hash whether
# its runs are current. Outputs are not cached, because git can hold them: no DVC remote is needed.
stages:
  run:
    cmd: delab run
    always_changed: true
    deps: [params.yaml]
    outs:
      - data/runs: &kept {cache: false, persist: true}

  collect:
    cmd: delab collect
    always_changed: true
    deps: [data/runs]
    outs:
      - build/tidy: *kept
      - data/inputs: *kept # for each study, hashes of its runs and of its notebook

  notebook:
    foreach: ${studies}
    do:
      cmd: delab notebook ${key}
      deps:
        - data/inputs/${key}.txt
      outs:
        - reports/${key}: *kept
