# Quarto runs in _proc/, which is nbdev's copy of nbs/. Paths start there.
project:
  type: website
  output-dir: _docs

format:
  html:
    theme: [default, ../tools/website/site.scss]
    include-after-body: ../tools/website/site.html
    html-math-method: {method: katex, url: /site_libs/katex/}
    html-table-processing: none
    highlight-style: github
    code-overflow: wrap
    tbl-colwidths: false
    toc: true
    grid: {sidebar-width: 280px, body-width: 920px, margin-width: 200px, gutter-width: 1.5rem}
    search: false  # tools/website/finish.py writes the index

website:
  title: spectralcp
  search: true
  page-navigation: true
  sidebar:
    style: docked
    collapse-level: 1  # a section is closed until the reader is inside it, unless it says `expanded`
    contents:
      - section: Start here
        expanded: true
        contents:
          - index.ipynb
          - quickstart.ipynb
          - choosing.ipynb
          - tuning.ipynb
          - widgets/playground.ipynb
      - section: The paper's method
        expanded: true
        contents:
          - paper/01_model.ipynb
          - paper/02_wold.ipynb
          - paper/03_ar.ipynb
          - paper/04_scan.ipynb
          - paper/05_conditions.ipynb
          - paper/06_refine.ipynb
          - paper/07_walk.ipynb
          - paper/08_brownian.ipynb
          - paper/09_argmax.ipynb
          - paper/10_interval.ipynb
          - walkthroughs/reproduced.ipynb
      - section: Our method
        expanded: true
        contents:
          - single/01_overview.ipynb
          - multiple/00_overview.ipynb
      - section: How to
        expanded: true
        contents:
          - howto/reading.ipynb
          - howto/channels.ipynb
          - howto/reporting.ipynb
          - walkthroughs/night.ipynb
          - howto/live.ipynb
          - howto/command.ipynb
      - section: Worked examples
        expanded: true
        contents:
          - walkthroughs/gdp.ipynb
          - walkthroughs/eeg_channels.ipynb
          - walkthroughs/video.ipynb
          - walkthroughs/live.ipynb
      - section: Accuracy and limits
        expanded: true
        contents:
          - walkthroughs/accuracy.ipynb
          - limits.ipynb
          - walkthroughs/peers.ipynb
      - section: Reference
        expanded: true
        contents:
          - reference.ipynb
          - notation.ipynb
          - bibliography.ipynb
      - section: Internals
        contents:
          - section: The paper's results in full
            contents:
              - walkthroughs/simulation.ipynb
              - walkthroughs/eeg.ipynb
              - walkthroughs/slips.ipynb
          - section: More measurements
            contents:
              - walkthroughs/speed.ipynb
              - walkthroughs/monitoring.ipynb
              - walkthroughs/constants.ipynb
          - section: One change
            contents:
              - single/02_likelihood.ipynb
              - single/03_models.ipynb
              - single/04_ratio.ipynb
              - single/05_restart.ipynb
              - single/06_dispersion.ipynb
              - single/07_scales.ipynb
              - single/08_pvalues.ipynb
              - single/09_curves.ipynb
              - single/10_level.ipynb
              - single/11_distribution.ipynb
              - single/12_spectrogram.ipynb
              - single/13_plans.ipynb
              - single/14_pooling.ipynb
              - single/15_coupling.ipynb
              - single/16_joint.ipynb
              - single/17_onsets.ipynb
              - single/18_leakage.ipynb
              - single/19_known.ipynb
              - single/estimate.ipynb
          - section: Many changes
            contents:
              - multiple/01_cost.ipynb
              - multiple/02_search.ipynb
              - multiple/03_penalty.ipynb
              - multiple/04_rhythm.ipynb
              - multiple/05_misfit.ipynb
              - multiple/06_partition.ipynb
              - multiple/07_dating.ipynb
              - multiple/08_path.ipynb
              - multiple/09_states.ipynb
              - multiple/10_pieces.ipynb
          - section: A gradual change
            contents:
              - gradual/01_discriminant.ipynb
              - gradual/02_ramps.ipynb
              - gradual/03_transitions.ipynb
          - section: What changed, by how much, and what came first
            contents:
              - effects/01_contrast.ipynb
              - effects/02_sizes.ipynb
              - effects/03_transients.ipynb
              - effects/04_powers.ipynb
              - effects/05_coherence.ipynb
              - effects/06_delays.ipynb
              - effects/07_averages.ipynb
              - effects/08_relevance.ipynb
              - effects/sides.ipynb
          - section: Outliers, gaps, bands and seasons
            contents:
              - preprocess/01_outliers.ipynb
              - preprocess/02_whitening.ipynb
              - preprocess/03_gaps.ipynb
              - preprocess/04_bands.ipynb
              - preprocess/05_seasons.ipynb
              - preprocess/survey.ipynb
          - section: A live signal
            contents:
              - online/01_cusum.ipynb
              - online/02_history.ipynb
              - online/03_scores.ipynb
              - online/04_thresholds.ipynb
              - online/05_confirmation.ipynb
              - online/06_detector.ipynb
              - online/stream.ipynb
              - online/checkpoint.ipynb
          - section: Files and data
            contents:
              - data/files.ipynb
              - data/objects.ipynb
              - data/video.ipynb
              - data/windows.ipynb
              - data/sound.ipynb
              - data/edf.ipynb
              - data/instruments.ipynb
              - data/arrays.ipynb
              - data/workbooks.ipynb
              - data/tables.ipynb
              - data/layout.ipynb
              - data/cells.ipynb
              - data/columns.ipynb
              - data/timing.ipynb
              - data/calendars.ipynb
              - data/labels.ipynb
              - data/dates.ipynb
              - data/clock.ipynb
              - data/positions.ipynb
              - data/timelines.ipynb
              - data/disk.ipynb
              - data/inputs.ipynb
              - data/recording.ipynb
              - data/chunks.ipynb
              - data/rows.ipynb
              - data/buffers.ipynb
              - data/guards.ipynb
          - section: Detection
            contents:
              - detection/one.ipynb
              - detection/many.ipynb
              - detection/each.ipynb
              - detection/compare.ipynb
              - detection/segmenter.ipynb
              - detection/monitor.ipynb
              - detection/notes.ipynb
          - section: Results and plots
            contents:
              - results/change.ipynb
              - results/segmentation.ipynb
              - results/each.ipynb
              - results/delay.ipynb
              - results/alarm.ipynb
              - display/plots.ipynb
              - display/spectrogram.ipynb
              - display/effects.ipynb
              - display/marks.ipynb
              - display/axes.ipynb
              - display/report.ipynb
          - section: Widgets and the command
            contents:
              - widgets/explorer.ipynb
              - widgets/changes.ipynb
              - widgets/controls.ipynb
              - widgets/caller.ipynb
              - widgets/canvas.ipynb
              - cli.ipynb
              - watching.ipynb
          - section: Simulations and data sets
            contents:
              - simulate.ipynb
              - datasets.ipynb
              - studies/signals.ipynb
              - studies/trials.ipynb
              - studies/everyday.ipynb
              - studies/families.ipynb
              - studies/layouts.ipynb
              - studies/questions.ipynb
              - studies/answers.ipynb
              - studies/streams.ipynb
              - studies/recordings.ipynb
              - studies/cases.ipynb
              - studies/command.ipynb
          - section: The engine
            contents:
              - engine/prefixes.ipynb
              - engine/walk.ipynb
              - engine/sweep.ipynb
              - engine/sums.ipynb
              - engine/elimination.ipynb
              - engine/squares.ipynb
              - engine/orders.ipynb
              - engine/samples.ipynb
              - engine/arithmetic.ipynb
              - engine/compiled.ipynb
              - engine/threads.ipynb
              - engine/tasks.ipynb
              - engine/guest.ipynb
              - package.ipynb
              - earlier.ipynb
