# `make site` builds this. The hook adds the navigation, the first page, the gallery and the Python reference.
site_name: Simulation Workbench
site_description: Confidence intervals for simulation output that hold up
strict: true
use_directory_urls: false  # so that the pages also open straight from the folder
hooks: [scripts/site_hooks.py]

theme:
  name: material
  font: false  # nothing is loaded from another host
  features: [content.code.copy, navigation.footer, navigation.indexes, search.highlight]
extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # the anchors that GitHub makes

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            # The docstrings leave types to the signatures, and name several parameters on one line.
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            show_root_heading: true
            show_source: false
            separate_signature: true
