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
          - 12_oversampling.ipynb
          - 13_moments.ipynb
          - 14_significance.ipynb
      - section: More channels, more changes
        contents:
          - 15_joint.ipynb
          - 16_search.ipynb
      - section: From data to results
        contents:
          - 17_inputs.ipynb
          - 18_recording.ipynb
          - 19_contrast.ipynb
          - 20_report.ipynb
          - 21_change.ipynb
          - 22_detection.ipynb
          - 23_segmentation.ipynb
          - 24_each.ipynb
          - 25_plots.ipynb
      - section: Files and tools
        contents:
          - 26_dates.ipynb
          - 27_tables.ipynb
          - 28_files.ipynb
          - 29_video.ipynb
          - 30_datasets.ipynb
          - 31_widget.ipynb
          - 32_playground.ipynb
          - 33_cli.ipynb
          - 34_trials.ipynb
          - 35_studies.ipynb
          - 36_package.ipynb
