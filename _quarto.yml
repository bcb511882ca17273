project:
  type: website
  output-dir: _docs

format:
  html:
    theme: cosmo
    toc: true

website:
  title: spectralcp
  search: true
  sidebar:
    style: floating
    contents:
      - section: Start here
        contents:
          - index.ipynb
          - quickstart.ipynb
          - choosing.ipynb
          - reference.ipynb
      - section: The paper's method
        contents:
          - paper/01_ar.ipynb
          - paper/02_scan.ipynb
          - paper/03_refine.ipynb
          - paper/04_argmax.ipynb
          - paper/05_interval.ipynb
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
      - section: Walkthroughs
        contents:
          - walkthroughs/gdp.ipynb
          - walkthroughs/eeg.ipynb
          - walkthroughs/eeg_channels.ipynb
          - walkthroughs/video.ipynb
          - walkthroughs/simulation.ipynb
          - walkthroughs/accuracy.ipynb
          - walkthroughs/constants.ipynb
          - walkthroughs/peers.ipynb
      - section: Data
        contents:
          - data/inputs.ipynb
          - data/recording.ipynb
          - data/dates.ipynb
          - data/tables.ipynb
          - data/files.ipynb
          - data/video.ipynb
      - section: Detection
        contents:
          - detection/one.ipynb
          - detection/many.ipynb
          - detection/each.ipynb
      - section: Results
        contents:
          - results/analysis.ipynb
          - results/notes.ipynb
          - results/change.ipynb
          - results/segmentation.ipynb
          - results/each.ipynb
      - section: Reports and figures
        contents:
          - display/report.ipynb
          - display/plots.ipynb
      - section: Widgets and the command
        contents:
          - widgets/explorer.ipynb
          - widgets/playground.ipynb
          - cli.ipynb
      - section: Simulations and data sets
        contents:
          - simulate.ipynb
          - signals.ipynb
          - datasets.ipynb
          - trials.ipynb
          - everyday.ipynb
          - recordings.ipynb
          - studies.ipynb
      - section: Appendix
        contents:
          - package.ipynb
          - engine/compiled.ipynb
          - engine/samples.ipynb
          - engine/sweep.ipynb
