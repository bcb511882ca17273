project:
  type: website
  output-dir: _docs

format:
  html:
    theme: cosmo
    toc: true
    include-after-body:
      # nbdev leaves the package's source unfolded.
      - text: <script>document.querySelectorAll("details.code-fold").forEach(each => each.open = false)</script>

website:
  title: spectralcp
  search: true
  page-navigation: true
  sidebar:
    style: floating
    contents:
      - section: Start here
        contents:
          - index.ipynb
          - quickstart.ipynb
          - tuning.ipynb
          - choosing.ipynb
      - section: The paper's method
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
      - section: The paper's results
        contents:
          - walkthroughs/reproduced.ipynb
          - walkthroughs/simulation.ipynb
          - walkthroughs/eeg.ipynb
          - walkthroughs/slips.ipynb
      - section: The default method
        contents:
          - default/01_overview.ipynb
          - default/02_likelihood.ipynb
          - default/03_models.ipynb
          - default/04_gain.ipynb
          - default/05_seams.ipynb
          - default/06_temperature.ipynb
          - default/07_rivals.ipynb
          - default/08_evidence.ipynb
          - default/09_curves.ipynb
          - default/10_scales.ipynb
          - default/11_spectrogram.ipynb
          - default/12_posterior.ipynb
      - section: Many channels, many changes
        contents:
          - default/13_plans.ipynb
          - default/14_pooling.ipynb
          - default/15_joint.ipynb
          - default/16_moments.ipynb
          - default/17_recurrence.ipynb
          - default/18_proposals.ipynb
          - default/19_witnesses.ipynb
          - default/20_judge.ipynb
          - default/21_search.ipynb
          - default/22_artefacts.ipynb
          - default/23_contrast.ipynb
      - section: In this band, from when, how large
        contents:
          - default/24_filling.ipynb
          - default/25_band.ipynb
          - default/26_smear.ipynb
          - default/27_progress.ipynb
          - default/28_ramps.ipynb
          - default/29_transitions.ipynb
          - default/30_sizes.ipynb
      - section: A live signal
        contents:
          - default/31_suspects.ipynb
          - default/32_history.ipynb
          - default/33_clicks.ipynb
          - default/34_scores.ipynb
          - default/35_limits.ipynb
          - default/36_verdict.ipynb
          - default/37_watch.ipynb
          - default/38_mending.ipynb
          - default/39_tuner.ipynb
      - section: Worked examples
        contents:
          - walkthroughs/gdp.ipynb
          - walkthroughs/eeg_channels.ipynb
          - walkthroughs/video.ipynb
          - walkthroughs/live.ipynb
      - section: Measurements
        contents:
          - walkthroughs/accuracy.ipynb
          - walkthroughs/monitoring.ipynb
          - walkthroughs/constants.ipynb
          - walkthroughs/speed.ipynb
          - walkthroughs/peers.ipynb
      - section: Look it up
        contents:
          - reference.ipynb
          - notation.ipynb
          - bibliography.ipynb
      - section: Files and data
        contents:
          - data/files.ipynb
          - data/objects.ipynb
          - data/video.ipynb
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
          - data/inputs.ipynb
          - data/recording.ipynb
          - data/passband.ipynb
          - data/chunks.ipynb
          - data/rows.ipynb
          - data/checkpoint.ipynb
          - data/guards.ipynb
      - section: Detection
        contents:
          - detection/one.ipynb
          - detection/many.ipynb
          - detection/each.ipynb
          - detection/monitor.ipynb
      - section: Results and plots
        contents:
          - results/change.ipynb
          - results/segmentation.ipynb
          - results/each.ipynb
          - results/alarm.ipynb
          - results/notes.ipynb
          - results/analysis.ipynb
          - display/plots.ipynb
          - display/spectrogram.ipynb
          - display/marks.ipynb
          - display/axes.ipynb
          - display/report.ipynb
      - section: Widgets and the command
        contents:
          - widgets/explorer.ipynb
          - widgets/playground.ipynb
          - widgets/canvas.ipynb
          - cli.ipynb
          - watching.ipynb
      - section: Simulations and data sets
        contents:
          - simulate.ipynb
          - signals.ipynb
          - datasets.ipynb
          - trials.ipynb
          - everyday.ipynb
          - questions.ipynb
          - streams.ipynb
          - recordings.ipynb
          - studies.ipynb
      - section: Appendix
        contents:
          - engine/prefixes.ipynb
          - engine/walk.ipynb
          - engine/sweep.ipynb
          - engine/sums.ipynb
          - engine/elimination.ipynb
          - engine/squares.ipynb
          - engine/samples.ipynb
          - engine/arithmetic.ipynb
          - engine/compiled.ipynb
          - engine/threads.ipynb
          - engine/tasks.ipynb
          - package.ipynb
