# The studies that `dvc repro` runs. delab's docs/studies.md explains each key.

seed: 2016 # that of the stored runs: with another, the rivals are computed too
max_hours: 0.5 # missing runs that would take longer than this are not started
plugins: [mine.py]
page: ieee # that tables and figures are laid out for

studies:
  mine:
    runs: 51
    limit: {runs: 5} # a first look; delete this line for all 51
    experiments:
      rivals:
        title: My jSO and its rivals
        methods: [mine, jso, l-shade, l-srtde] # the others are tested against the first
        suites: [cec2017]
        functions: [5, 10, 12, 21] # delete this line for the whole suite
        dims: [10]
