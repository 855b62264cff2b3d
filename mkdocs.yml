site_name: irfmatch
site_description: Estimate DSGE models by matching the impulse responses of a structural VAR

# The site is read from a folder, without a server or a network.
use_directory_urls: false

theme:
  name: material
  font: false
  features:
    - content.code.copy
    - navigation.footer
    - navigation.tabs

plugins:
  - search

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How-to:
      - how-to/any-model.md
  - Explanation:
      - explanation/methods.md
      - explanation/inference.md
      - explanation/design-bias.md
      - explanation/performance.md
  - Replications:
      - replication-acel.md
      - replication-edo.md
  - Reference:
      - reference/study.md
      - reference/data.md
      - reference/var.md
      - reference/targets.md
      - reference/models.md
      - reference/dynare.md
      - reference/several-targets.md
      - reference/results.md
      - reference/montecarlo.md
      - reference/likelihood.md
      - reference/limits.md
      - api.md
  - Contributing: architecture.md
