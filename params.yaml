# Every study that `dvc repro` runs. docs/studies.md explains each key.
# Each states its full protocol, and data/runs holds all of its runs.

seed: 2016
max_hours: 0.5 # missing runs that would take longer than this are not started
plugins: [] # files with your own algorithms
page: ieee # that tables and figures are laid out for; see docs/printing.md

names: # of options and problems, as tables and figures print them
  alpha_max: αmax
  beta_max: βmax
  beta_sig: βsig
  lam: λ
  ft_init: FTinit
  fm_sound: FM sound
  radar_polyphase: Radar polyphase
  transmission_pricing: Transmission pricing
  ded_5: Dynamic dispatch, 5 units
  eld_40: Static dispatch, 40 units
  hydrothermal_1: Hydrothermal 1
  hydrothermal_2: Hydrothermal 2
  messenger: Messenger
  lennard_jones: Lennard-Jones
  tersoff_si_c: Tersoff Si(C)
  tersoff: Tersoff

studies:
  cpide:
    runs: 51
    experiments:
      classic: # Tables 1-4
        title: Classic DE with and without CPI
        methods: &classic
          - de/rand/1/bin
          - cpi-de/rand/1/bin
          - de/current-to-best/1/bin
          - cpi-de/current-to-best/1/bin
        options: &classic_options {np: D, f: 0.9, cr: 0.5, repair: reflect}
        suites: [cec2013, cec2014]
        dims: [30, 50]
      adaptive: # Tables 5-8
        title: Adaptive DE with and without CPI
        methods: &adaptive [jade, cpi-jade, jde, cpi-jde, sade, cpi-sade]
        options_for: &cpide_sade
          sade: {best: frozen}
          cpi-sade: {best: frozen, memory: window, cross_fourth: true, adaptation: separate, lp: 5}
        suites: [cec2013, cec2014]
        dims: [30, 50]
      matched_sade: # above, the two SaDE columns differ in their options; here only in CPI
        title: SaDE and CPI-SaDE with the same options
        methods: [cpi-sade, sade]
        options: {best: updated, memory: window}
        suites: [cec2013, cec2014]
        dims: [30]
      single_population: # Table 9
        title: Covariance from one or many generations
        methods: [spi-jade, jade/eig, cojade, cpi-jade]
        options_for: {jade/eig: {archived: trial}}
        suites: [cec2013]
        dims: [30]
      figure_4:
        title: The runs of Figure 4
        methods: *classic
        options: *classic_options
        suites: [cec2013]
        functions: [2, 10]
        dims: [30]
        detail: true
      figure_5:
        title: The runs of Figure 5
        methods: *adaptive
        options_for: *cpide_sade
        suites: [cec2014]
        functions: [1, 17, 18, 20]
        dims: [30]
        detail: true
      figure_6:
        title: The runs of Figure 6
        methods: [cpi-jade]
        suites: [cec2014]
        functions: [3, 6, 17]
        dims: [30]
        detail: true

  cobide:
    runs: 25
    experiments:
      de_variants: # Tables 1-4
        title: CoBiDE and other DE variants
        methods: &the_five [jade, jde, sade, code, cobide]
        options_for: &frozen_sade {sade: {best: frozen}}
        suites: [cec2005]
        dims: [30]
      other_algorithms: # Tables 5-7
        title: CoBiDE and other algorithms
        methods: [clpso, cma-es, gl-25, cobide]
        options_for: {cma-es: {report: last}, clpso: {stop: generations}}
        suites: [cec2005]
        dims: [30]
      components: # Table 8
        title: The components of CoBiDE
        methods: [cobide-1, cobide-2, cobide]
        suites: [cec2005]
        dims: [30]
      real_world: # Tables 9-11
        title: Real-world problems
        methods: *the_five
        options_for: *frozen_sade
        suites: [cec2011]
        functions: [fm_sound, radar_polyphase, transmission_pricing, ded_5, eld_40,
                    hydrothermal_1, hydrothermal_2, messenger]
        max_evals: 150000
      figure_3:
        title: The runs of Figure 3
        methods: *the_five
        options_for: *frozen_sade
        suites: [cec2005]
        functions: [1, 2, 3, 4, 5, 6, 7, 8]
        dims: [30]
        detail: true
      figure_4:
        title: The runs of Figure 4
        methods: *the_five
        options_for: *frozen_sade
        suites: [cec2005]
        functions: [9, 10, 11, 12, 13, 14, 16, 17]
        dims: [30]
        detail: true
      figure_5:
        title: CoBiDE by pb and ps
        methods: [cobide]
        grid:
          pb: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
          ps: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
        suites: [cec2005]
        functions: [3, 4, 6, 9, 10, 13, 14]
        dims: [30]

  edev:
    runs: 25
    experiments:
      cec2005: # Tables 2 and 3
        title: EDEV and its rivals
        methods: [jade, jde, sade, epsde, code, mpede, edev]
        options_for:
          sade: {best: frozen}
          epsde: {repair: none}
          mpede: {injection: false} # chosen by its fit
          edev: {repair: none}
        suites: [cec2005]
        dims: [30, 50]
      cec2005_in_box:
        title: EPSDE and EDEV within the bounds
        methods: [epsde, edev]
        suites: [cec2005]
        dims: [30, 50]
      cec2014: # Table 4
        title: EDEV and further rivals
        methods: [aepd-jade, de-vns, rank-jde, sinde, mpede, edev]
        options_for: &table_4 {aepd-jade: {repair: none}, edev: {repair: none}}
        suites: [cec2014]
        dims: [100]
      cec2014_in_box:
        title: AEPD-JADE and EDEV within the bounds
        methods: [aepd-jade, edev]
        suites: [cec2014]
        dims: [100]
      cec2014_50d: # four columns of Table 4 seem to be 50-D results
        title: The columns of Table 4 at a lower dimension
        methods: [aepd-jade, de-vns, rank-jde, sinde, mpede, edev] # the last two as a control
        options_for: *table_4
        suites: [cec2014]
        dims: [50]
      figure_1:
        title: The runs of Figure 1
        methods: [edev]
        options: {repair: none}
        suites: [cec2005]
        functions: [2, 11, 12, 13, 15, 18, 22, 23, 25]
        dims: [30]
        detail: true
      members: # this and the next two are not the paper's
        title: EDEV with other members
        methods: [edev]
        grid: {members: [jade+code+epsde, code+epsde, jade+epsde, jade+code, shade+code+epsde]}
        suites: [cec2005]
        dims: [30, 50]
      share:
        title: EDEV with larger small groups
        methods: [edev]
        grid: {share: [0.1, 0.2, 0.3]}
        suites: [cec2005]
        dims: [30, 50]
      members_by_share:
        title: EDEV with other members and larger small groups
        methods: [edev]
        grid:
          members: [jade+code+epsde, code+epsde, jade+epsde, jade+code, shade+code+epsde]
          share: [0.1, 0.2, 0.3]
        suites: [cec2005]
        dims: [30, 50]

  deep:
    runs: 51
    experiments:
      hosts: # Tables 2 and 3
        title: DE and JADE with the evolution path
        methods: &hosts [de/rand/1/bin, de/rand/1/ep, jade, jadeep]
        suites: [cec2013]
        dims: [30, 50]
      hosts_100d:
        title: The evolution path with 400 individuals
        methods: *hosts
        options: {np: 400}
        suites: [cec2013]
        dims: [100]
      rivals: # Tables 4-6
        title: JADEEP and its rivals
        methods: [jadeep, dcma-ea, cma-es, de/best/2/bin, sade, code, saepsde, sansde]
        options_for: {dcma-ea: &as_fitted {init: unit, repair: none}}
        suites: [cec2013]
        dims: [30]
      ensembles: # the paper says, without a table, that the path helps these less
        title: The path on DE with several strategies
        methods: [sade, ep-sade, code, ep-code, saepsde, ep-saepsde, de/rand/1/bin, de/rand/1/ep, jade, jadeep]
        suites: [cec2013]
        dims: [30]
        runs: 25
      potentials: # Table 7
        title: Atomic potentials
        methods: [code, sade, saepsde, sansde, cma-es, de/best/2/bin, dcma-ea, jade, jadeep]
        options_for: {jadeep: {np: 30}, dcma-ea: *as_fitted}
        suites: [cec2011]
        functions: [lennard_jones, tersoff_si_c]
        max_evals: 150000
        runs: 25
      figure_5: # the paper does not name its functions
        title: The runs of Figure 5
        methods: [jade, jadeep]
        suites: [cec2013]
        functions: [1, 2, 4, 6, 10, 12]
        dims: [30]
        detail: true
      alpha_max: # Figure 6a; the grids and functions of Figure 6 are our choice
        title: JADEEP by αmax from a far start
        methods: [jadeep]
        grid: {alpha_max: [0, 0.5, 1, 2, 4]}
        start: [90, 100]
        suites: [cec2013]
        functions: &swept [1, 2, 4, 6, 10, 12]
        dims: [30]
        runs: 25
      beta_max: # Figure 6b
        title: JADEEP by βmax
        methods: [jadeep]
        grid: {beta_max: [0, 0.05, 0.1, 0.25, 0.5]}
        suites: [cec2013]
        functions: *swept
        dims: [30]
        runs: 25
      anchor_memory: # Figure 6c
        title: JADEEP by λ
        methods: [jadeep]
        grid: {lam: [0, 0.25, 0.5, 0.75, 0.9, 0.99]}
        suites: [cec2013]
        functions: *swept
        dims: [30]
        runs: 25
      centre_size: # Figure 6d
        title: JADEEP by s
        methods: [jadeep]
        grid: {s: [1, 5, 20, 50, 100]}
        suites: [cec2013]
        functions: *swept
        dims: [30]
        runs: 25
      figures_7_8:
        title: The runs of Figures 7 and 8
        methods: [jadeep]
        suites: [cec2013]
        functions: [4, 6, 11, 13]
        dims: [30]
        detail: true

  acmde:
    runs: 51
    experiments:
      conventional: # Tables 1 and 2
        title: Conventional DE with ACM and CM
        methods: [acm-de/rand/1/bin, cm-de/rand/1/bin, de/rand/1/bin,
                  acm-de/best/1/bin, cm-de/best/1/bin, de/best/1/bin,
                  acm-de/current-to-best/1/bin, cm-de/current-to-best/1/bin, de/current-to-best/1/bin,
                  acm-de/current-to-rand/1, cm-de/current-to-rand/1, de/current-to-rand/1,
                  acm-de/rand/2/bin, cm-de/rand/2/bin, de/rand/2/bin,
                  acm-de/current-to-best/2/bin, cm-de/current-to-best/2/bin, de/current-to-best/2/bin]
        options: {cr: 0.5, crossover: bin}
        suites: [cec2017]
        dims: [30, 50]
      advanced: # Tables 3 and 4
        title: Advanced DE with ACM and CM
        methods: [acm-sade, cm-sade, sade, acm-epsde, cm-epsde, epsde, acm-code, cm-code, code,
                  acm-shade, cm-shade, shade, acm-mpede, cm-mpede, mpede, acm-edev, cm-edev, edev]
        options_for: # the readings that fit the paper's baselines best; see docs/errata.md
          sade: {operators: textbook, np: 100, memory: last, epsilon: 0.001}
          epsde: {operators: textbook, np: 100}
          code: {operators: textbook, np: 50, repair: midpoint}
          mpede: {operators: textbook, injection: false}
          edev: &textbook {operators: textbook, np: 100}
        suites: [cec2017]
        dims: [30, 50]
      schedules_de: # Table 5
        title: ACM-DE by schedule
        methods: [acm-de/rand/1/bin]
        options: {cr: 0.5}
        grid: &schedules {schedule: [sftd, sfti, lftd, lfti]}
        suites: [cec2017]
        dims: [30]
      schedules_edev: # Table 6
        title: ACM-EDEV by schedule
        methods: [acm-edev]
        options: *textbook
        grid: *schedules
        suites: [cec2017]
        dims: [30]
      thresholds_de: # Table 7
        title: ACM-DE by initial threshold
        methods: [acm-de/rand/1/bin]
        options: {cr: 0.5}
        grid: {ft_init: [100, 30, 50, 80, 130, 150, 180]}
        suites: [cec2017]
        dims: [30]
      thresholds_edev: # Table 8
        title: ACM-EDEV by initial threshold
        methods: [acm-edev]
        options: *textbook
        grid: {ft_init: [100, 30, 50, 80, 130, 150, 180]}
        suites: [cec2017]
        dims: [30]
      figures_4_5: # the paper does not name the functions of Figures 4-7
        title: The runs of Figures 4 and 5
        methods: [acm-de/rand/1/bin, cm-de/rand/1/bin, de/rand/1/bin]
        options: {cr: 0.5}
        suites: [cec2017]
        functions: &drawn [5, 10, 16, 21]
        dims: [30, 50]
        detail: true
      figures_6_7:
        title: The runs of Figures 6 and 7
        methods: [acm-edev, cm-edev, edev]
        options: *textbook
        suites: [cec2017]
        functions: *drawn
        dims: [30, 50]
        detail: true

  synthesis:
    runs: 25
    experiments:
      head_to_head:
        title: The five proposals and their rivals
        methods: [cobide, cpi-jade, jadeep, edev, acm-shade, de/rand/1/bin, jade, shade, l-shade, jso]
        suites: [cec2017]
        dims: [30]
        runs: 51
      factorial:
        title: Combinations of CPI, EP and ACM
        methods: [de/rand/1/bin, cpi-de/rand/1/bin, ep-de/rand/1/bin, acm-de/rand/1/bin,
                  cpi-ep-de/rand/1/bin, acm-cpi-de/rand/1/bin, acm-ep-de/rand/1/bin, acm-cpi-ep-de/rand/1/bin,
                  jade, cpi-jade, ep-jade, acm-jade,
                  cpi-ep-jade, acm-cpi-jade, acm-ep-jade, acm-cpi-ep-jade,
                  shade, cpi-shade, ep-shade, acm-shade,
                  cpi-ep-shade, acm-cpi-shade, acm-ep-shade, acm-cpi-ep-shade]
        suites: [cec2017]
        dims: [30]
      confirmation: # the pick of the stored factorial runs, its host and the yardstick
        title: The chosen combination
        methods: [acm-shade, shade, l-shade]
        suites: [cec2014]
        dims: [30]

  baselines:
    runs: 51
    experiments:
      champions:
        title: The competitions' winners
        methods: [l-srtde, jso, l-shade]
        suites: [cec2017]
        dims: [10, 30, 50, 100]
      champions_2014:
        title: The competitions' winners
        methods: [l-srtde, jso, l-shade]
        suites: [cec2014]
        dims: [30, 50]
      proposals:
        title: The five proposals
        methods: [cobide, cpi-jade, jadeep, edev, acm-shade]
        suites: [cec2017]
        dims: [10, 30, 50]
      batch_form: # L-SRTDE with a whole generation of trials at a time
        title: L-SRTDE a generation at a time
        methods: ["l-srtde[order=batch]"]
        suites: [cec2017]
        dims: [10, 30, 50, 100]
      cnepsin:
        title: LSHADE-cnEpSin
        methods: [lshade-cnepsin]
        suites: [cec2017]
        dims: [10, 30]
      cec2022:
        title: The five proposals and four leaders of the competitions
        methods: [l-srtde, jso, lshade-cnepsin, l-shade, cobide, cpi-jade, jadeep, edev, acm-shade]
        suites: [cec2022]
        dims: [10, 20]
        runs: 30

  # Do the papers' ideas help L-SHADE and jSO? Run no form on CEC2014 except the one candidate that
  # notebooks/ideas.ipynb names: that suite is kept for its test.
  ideas:
    runs: 25
    experiments:
      hosts:
        title: jSO and L-SHADE
        methods: [jso, l-shade]
        suites: [cec2017]
        dims: [30, 50]
        runs: 51
      as_published:
        title: Each idea as published
        methods: [jso+cov, cpi-jso, ep-jso, acm-jso, l-shade+cov, cpi-l-shade, ep-l-shade, acm-l-shade]
        suites: [cec2017]
        dims: [30]
      cobide_halves: # no part of the search for a candidate
        title: CoBiDE's two ideas on jSO
        methods: [co-jso, bi-jso]
        suites: [cec2017]
        dims: [30]
      spread: # of the population, over the run
        title: The spread under each idea
        methods: ["jso+cov[until=0]", jso+cov, jso+cpi, jso+ep, jso+acm] # the first is jSO itself
        suites: [cec2017]
        dims: [30]
        runs: 3
        detail: true
      windows: # each idea in one part of the run only
        title: Each idea in one part of the run
        methods:
          - jso+cov[until=0.3]
          - jso+cov[since=0.3,until=0.6]
          - jso+cov[since=0.6]
          - jso+cpi[until=0.3]
          - jso+cpi[since=0.3,until=0.6]
          - jso+cpi[since=0.6]
          - jso+ep[until=0.3]
          - jso+ep[since=0.3,until=0.6]
          - jso+ep[since=0.6]
          - jso+acm[until=0.3]
          - jso+acm[since=0.3,until=0.6]
          - jso+acm[since=0.6]
        suites: [cec2017]
        dims: [30]
      parts: # each idea less one of its parts
        title: Each idea less one of its parts
        methods:
          - jso+cpi[form=unrotated]
          - jso+cpi[form=single]
          - ep-jso[alpha_max=0]
          - ep-jso[beta_max=0]
          - jso+acm[high_rate=0.1]
          - jso+acm[low_rate=0.9]
        suites: [cec2017]
        dims: [30]
      spread_of_jumps:
        title: The spread under Cauchy mutation
        methods: ["jso+cov[until=0]", "jso+acm[high_rate=0.1]", "jso+acm[low_rate=0.9]"]
        suites: [cec2017]
        dims: [30]
        runs: 3
        detail: true
      forms: # that the diagnosis suggests
        title: Further forms of the ideas
        methods:
          - ep-jso[alpha_max=0,s=100]
          - ep-jso[alpha_max=0,s=500]
          - ep-jso[alpha_max=0,beta_sig=0.15,beta_max=0.5]
          - ep-jso[alpha_max=0,lam=0.9]
          - jso+ep[alpha_max=0,since=0.3]
          - jso+ep[alpha_max=0,until=0.6]
          - ep-jso+cpi[alpha_max=0,until=0.3]
          - ep-jso+cov[alpha_max=0,until=0.6]
          - ep-jso+cpi[alpha_max=0,form=single,until=0.6]
          - ep-jso+cpi[alpha_max=0,beta_sig=0.08,form=single,until=0.6]
        suites: [cec2017]
        dims: [30]
      finalists: # the three forms that lead at 30-D
        title: The three leading forms
        methods:
          - jso+ep[alpha_max=0,until=0.6]
          - ep-jso[alpha_max=0]
          - ep-jso+cov[alpha_max=0,until=0.6]
        suites: [cec2017]
        dims: [30, 50]
      confirmation: # the candidate, then its rivals
        title: The candidate and its rivals
        methods: ["jso+ep[alpha_max=0,until=0.6]", jso, "l-srtde[order=batch]"]
        suites: [cec2014]
        dims: [30, 50]
        runs: 51
      champion: # in its program's order; it is no part of the test
        title: L-SRTDE
        methods: [l-srtde]
        suites: [cec2014]
        dims: [30, 50]
        runs: 51

  # Other readings of columns that do not reproduce, each on the part of its column that may choose
  # it. The rest of the column is held out. A reading replaces the one in use if, at these 12 runs,
  # it agrees on more cells, and is then confirmed if it agrees on no fewer of the held-out cells.
  readings:
    runs: 12
    experiments:
      cpi_hosts: # held out: CEC2014, and 50-D
        title: Interpretations of CPI-jDE and CPI-SaDE
        methods:
          - cpi-jde
          - cpi-jde[adaptation=separate]
          - cpi-sade[best=updated,memory=window]
          - cpi-sade[best=updated,memory=window,adaptation=separate]
          - cpi-sade[best=frozen,memory=window,cross_fourth=true,adaptation=separate]
          - cpi-sade[best=frozen,memory=window,cross_fourth=true,adaptation=separate,lp=5]
          - cpi-sade[best=frozen,memory=last,cross_fourth=true,adaptation=separate]
        suites: [cec2013]
        dims: [30]
      replaced: # the readings that lost, at full scale, to be compared on the held-out cells
        title: Rejected interpretations of CPI
        methods:
          - cpi-jade[adaptation=shared]
          - cpi-sade[best=updated,memory=window]
          - cpi-sade[best=frozen,memory=window,cross_fourth=true,adaptation=separate]
        suites: [cec2013, cec2014]
        dims: [30, 50]
        runs: 51
      replaced_spi_jade:
        title: The rejected interpretation of SPI-JADE
        methods: ["spi-jade[adaptation=shared]"]
        suites: [cec2013]
        dims: [30]
        runs: 51
      replaced_acm_sade:
        title: The rejected interpretation of ACM-DE's SaDE
        methods: ["sade[memory=window]", "cm-sade[memory=window]", "acm-sade[memory=window]"]
        options: {operators: textbook, np: 100, epsilon: 0.001}
        suites: [cec2017]
        dims: [30, 50]
        runs: 51
      replaced_best_2:
        title: DE/best/2 with a small F and CR, at full scale
        methods: ["de/best/2/bin[f=0.1,cr=0.2]"]
        suites: [cec2013]
        dims: [30]
        runs: 51
      spi_jade: # held out here and below: the even functions, and other dimensions
        title: Interpretations of SPI-JADE
        methods: ["spi-jade[adaptation=shared]", "spi-jade[adaptation=separate]"]
        suites: [cec2013]
        functions: &odd [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27]
        dims: [30]
      evolution_path: # `anchor` contradicts DEEP's Eq. 5, so it cannot become the default
        title: Interpretations of the evolution path
        methods: [de/rand/1/ep, "de/rand/1/ep[path=anchor]"]
        suites: [cec2013]
        functions: *odd
        dims: [30]
      best_2: # current-to-best/1 also has two differences and the best point
        title: Interpretations of DE/best/2
        methods: [de/best/2/bin, de/current-to-best/1/bin, "de/best/2/bin[f=0.1,cr=0.2]"]
        suites: [cec2013]
        functions: *odd
        dims: [30]
      acm_sade: # the repair that fits the paper's other hosts, and the program's memory
        title: Interpretations of ACM-DE's SaDE
        methods:
          - sade[memory=window]
          - sade[memory=queue,repair=midpoint]
          - sade[memory=window,lp=5]
          - sade[memory=last]
        options: {operators: textbook, np: 100, epsilon: 0.001}
        suites: [cec2017]
        functions: [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29]
        dims: [30]
