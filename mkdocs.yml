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
      - A floor beam: tutorial.md
      - A portal frame: portal.md
      - A purlin whose walls buckle: deformable.md
      - A wind-turbine blade: blades.md
      - A scikit-fem script: scikit-fem.md
      - Gallery: gallery.md
  - How to:
      - Find Mcr, Ncr and P-delta: buckling.md
      - Find a period: periods.md
      - Find section properties: section-properties.md
      - Model common details: how-to.md
      - Model a frame or a building: frames.md
      - Make a report: report.md
      - Compare methods: comparing.md
      - Use a model in a script: bridge.md
      - Add an element: new-element.md
  - Coming from:
      - sectionproperties: from-sectionproperties.md
      - LTBeam: from-ltbeam.md
      - OpenSees: from-opensees.md
      - VABS: from-vabs.md
  - Reference:
      - The model file: model-file.md
      - Every key: keys.md
      - Files and units: files.md
      - Sections: sections.md
      - Composite sections: composites.md
      - Blade files: blade-files.md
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
