site_name: skfem-beams
use_directory_urls: false
hooks: [scripts/site_pages.py]

# The site loads nothing from a network: code is coloured when it is built.
theme:
  name: readthedocs
  highlightjs: false
extra_css: [site.css]
markdown_extensions:
  - codehilite: {noclasses: true, guess_lang: false}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., plugins]
          options:
            docstring_style: numpy
            inherited_members: true
            merge_init_into_class: true
            show_root_heading: true
            show_root_members_full_path: false
            show_source: false
            filters: ["!^_"]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorials:
      - A model file: tutorial.md
      - Walls that buckle: deformable.md
      - In a scikit-fem script: scikit-fem.md
      - Gallery: gallery.md
  - How to:
      - Use a model in a script: bridge.md
      - Model common details: how-to.md
      - Model a frame or a building: frames.md
      - Compare methods: comparing.md
      - Use a starter, make a report: report.md
      - Add an element: new-element.md
  - Reference:
      - The model file: model-file.md
      - Every key: keys.md
      - Files and units: files.md
      - Sections: sections.md
      - Composite sections: composites.md
      - Results: results.md
      - Warnings: warnings.md
      - Energy methods: energy.md
      - Forced vibration: dynamics.md
      - Large displacements: nonlinear.md
      - The exact element: exact-element.md
      - Conventions: conventions.md
      - Python API: api.md
  - Background:
      - Theory: theory.md
      - Validation: validation.md
      - Benchmarks: benchmarks.md
      - Glossary: glossary.md
      - Bibliography: bibliography.md
      - Architecture: architecture.md
