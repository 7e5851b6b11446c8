site_name: evopt
site_dir: build/site
use_directory_urls: false  # so that the site opens from the disk

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
extra_css: [manual.css]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            allow_inspection: false
            docstring_section_style: list
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  omitted_files: warn
  anchors: warn

nav:
  - Overview: index.md
  - Tutorial: tutorial.md
  - How to:
      - how-to/travel-model.md
      - how-to/activitysim.md
      - how-to/map-and-census.md
      - how-to/proposal.md
      - how-to/what-if.md
      - how-to/limits.md
      - programme.md
      - how-to/sweeps.md
      - how-to/embed.md
  - Reference:
      - commands.md
      - settings.md
      - formats.md
      - maps.md
      - results.md
      - report.md
      - api.md
      - demo.md
      - glossary.md
  - Explanation:
      - trust.md
      - model.md
      - drivers.md
      - traffic.md
      - search.md
      - paper.md
      - performance.md
  - The code:
      - architecture.md
      - development.md
      - data.md
