site_name: netclust-dist
strict: true
theme:
  name: mkdocs
  highlightjs: false  # It would be fetched from elsewhere.
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_source: false
            show_root_heading: true
            show_root_full_path: false
            heading_level: 3
            allow_inspection: false
nav:
  - index.md
  - tutorial.md
  - Models: [options.md, nsbm.md, icl.md, cer.md, msbm.md, hsbm.md, bcdc.md, dpsbm.md]
  - Using it: [input.md, runs.md, report.md, estimates.md, levels.md, predicting.md, contrast.md, ray.md, studies.md, reference.md]
  - About: [results.md, references.md, code.md, kernels.md]
