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
      - section: Walkthroughs
        contents:
          - walkthroughs/gdp.ipynb
          - walkthroughs/eeg.ipynb
          - walkthroughs/eeg_channels.ipynb
          - walkthroughs/video.ipynb
          - walkthroughs/simulation.ipynb
          - walkthroughs/accuracy.ipynb
          - walkthroughs/peers.ipynb
      - section: Foundations
        contents:
          - 00_compiled.ipynb
          - 01_samples.ipynb
          - 02_ar.ipynb
          - 03_sweep.ipynb
      - section: The paper's method
        contents:
          - 04_scan.ipynb
          - 05_refine.ipynb
          - 06_argmax.ipynb
          - 07_interval.ipynb
          - 08_simulate.ipynb
      - section: The default method
        contents:
          - 09_likelihood.ipynb
          - 10_posterior.ipynb
          - 11_artefacts.ipynb
          - 11b_oversampling.ipynb
          - 12_moments.ipynb
          - 13_significance.ipynb
      - section: More channels, more changes
        contents:
          - 14_joint.ipynb
          - 15_search.ipynb
      - section: From data to results
        contents:
          - 16_inputs.ipynb
          - 17_recording.ipynb
          - 18_contrast.ipynb
          - 19_report.ipynb
          - 20_change.ipynb
          - 21_detection.ipynb
          - 22_segmentation.ipynb
          - 23_each.ipynb
          - 24_plots.ipynb
      - section: Files and tools
        contents:
          - 25_dates.ipynb
          - 26_tables.ipynb
          - 27_files.ipynb
          - 28_video.ipynb
          - 29_datasets.ipynb
          - 30_widget.ipynb
          - 31_playground.ipynb
          - 32_cli.ipynb
          - 33_trials.ipynb
          - 34_studies.ipynb
          - 35_package.ipynb
