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
          - default/03_seams.ipynb
          - default/04_temperature.ipynb
          - default/05_evidence.ipynb
          - default/06_curves.ipynb
          - default/07_scales.ipynb
          - default/08_spectrogram.ipynb
          - default/09_posterior.ipynb
          - default/10_joint.ipynb
          - default/11_moments.ipynb
          - default/12_proposals.ipynb
          - default/13_search.ipynb
          - default/14_artefacts.ipynb
          - default/15_contrast.ipynb
      - section: In this band, from when, how large
        contents:
          - default/16_filling.ipynb
          - default/17_band.ipynb
          - default/18_smear.ipynb
          - default/19_progress.ipynb
          - default/20_ramps.ipynb
          - default/21_transitions.ipynb
          - default/22_sizes.ipynb
      - section: A live signal
        contents:
          - default/23_suspects.ipynb
          - default/24_history.ipynb
          - default/25_clicks.ipynb
          - default/26_scores.ipynb
          - default/27_limits.ipynb
          - default/28_verdict.ipynb
          - default/29_watch.ipynb
          - default/30_mending.ipynb
          - default/31_tuner.ipynb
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
          - engine/samples.ipynb
          - engine/compiled.ipynb
          - package.ipynb
