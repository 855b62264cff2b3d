site_name: irfmatch
site_description: Estimate DSGE models by matching the impulse responses of a structural VAR

# The site can be read from a folder, without a network. Only its search needs `mkdocs serve`.
use_directory_urls: false

theme:
  name: material
  font: false
  features:
    - content.code.copy
    - navigation.footer
    - navigation.tabs

extra_css: [site.css]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warn_missing_types: false
              warn_unknown_params: false # The keys of **options are described one by one.
            extensions: ["scripts/manual_api.py:DefaultValues"]
            preload_modules: [irfcore] # Results inherit their methods from it.
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            separate_signature: true
            line_length: 88
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_symbol_type_heading: true
            signature_crossrefs: true

hooks:
  - scripts/manual_api.py

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Worked example: worked-example.md
  - How-to:
      - how-to/read-data.md
      - how-to/fred.md
      - how-to/dynare-file.md
      - how-to/python-function.md
      - how-to/instrument.md
      - how-to/local-projections.md
      - how-to/own-responses.md
      - how-to/fit-several-targets.md
      - how-to/check-design.md
      - how-to/compare-models.md
      - how-to/counterfactual.md
      - how-to/table.md
      - how-to/estimate-by-likelihood.md
      - how-to/gaps-and-policy-rules.md
  - Explanation:
      - explanation/methods.md
      - explanation/inference.md
      - explanation/efficient.md
      - explanation/coverage.md
      - explanation/design-bias.md
      - explanation/reliability.md
      - explanation/solving.md
      - explanation/agreement-with-dynare.md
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
      - reference/any-model.md
      - reference/several-targets.md
      - reference/results.md
      - reference/montecarlo.md
      - reference/likelihood.md
      - reference/limits.md
      - API:
          - Overview: api.md
          - api/data.md
          - api/vars.md
          - api/models.md
          - api/matching.md
          - api/likelihood-and-analysis.md
          - api/monte-carlo.md
          - api/studies-and-saved-results.md
          - api/errors.md
          - api/the-lower-packages.md
  - Contributing: architecture.md
