name: irkit
display_name: irkit
categories: [Measurement, Visualization]
contributions:
  commands:
    - id: irkit.read
      title: Open thermograms or a study
      python_name: napari_irkit.reader:get_reader
    - id: irkit.panel
      title: Thermal bridges
      python_name: napari_irkit.panel:Panel
    - id: irkit.steady
      title: Open the steady demo
      python_name: napari_irkit.samples:steady
    - id: irkit.active
      title: Open the active demo
      python_name: napari_irkit.samples:active
    - id: irkit.outdoor
      title: Open the outdoor demo
      python_name: napari_irkit.samples:outdoor
    - id: irkit.pillar
      title: Open the pillar demo
      python_name: napari_irkit.samples:pillar
  readers:
    - command: irkit.read
      accepts_directories: true
      filename_patterns:
        ["*.toml", "*.jpg", "*.jpeg", "*.fff", "*.img", "*.seq", "*.csq", "*.irb", "*.ptw", "*.ptm",
         "*.bmt", "*.is2", "*.irg", "*.tif", "*.tiff", "*.npy", "*.zarr", "*.csv", "*.tsv", "*.txt",
         "*.asc", "*.dat", "*.xlsx"]
  widgets:
    - command: irkit.panel
      display_name: Thermal bridges
  sample_data:
    - {key: steady, command: irkit.steady, display_name: Studs in a cold spell (steady)}
    - {key: active, command: irkit.active, display_name: Studs in a heated room (active)}
    - {key: outdoor, command: irkit.outdoor, display_name: A post in the wind (outdoor)}
    - {key: pillar, command: irkit.pillar, display_name: A hidden pillar (steady)}
