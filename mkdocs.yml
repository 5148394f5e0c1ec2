site_name: Plait
site_description: Inference for state-space models by particle methods
site_dir: build/site
strict: true
use_directory_urls: false
hooks: [scripts/site_hooks.py]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
extra_css: [site.css]

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}

validation:
  absolute_links: warn
  anchors: warn
  unrecognized_links: warn

nav:
  - Home: index.md
  - Getting started:
      - install.md
      - tutorial.md
      - python.md
      - tutorial-python.md
      - r.md
      - tutorial-r.md
      - migrating.md
  - Guide:
      - jobs.md
      - data.md
      - workbooks.md
      - choosing.md
      - filters.md
      - maximum-likelihood.md
      - checks.md
      - forecasting.md
      - scenarios.md
      - backtests.md
      - evidence.md
      - panels.md
      - places.md
      - runs.md
      - outputs.md
  - Special methods and models:
      - kernels.md
      - coupling.md
      - augmentation.md
      - hidden-markov.md
      - populations.md
  - The modelling language:
      - language.md
      - dimensions.md
      - time.md
      - laws.md
  - Methods:
      - methods/notation.md
      - methods/filters.md
      - methods/kalman.md
      - methods/derivatives.md
      - methods/laplace.md
      - methods/guided.md
      - methods/mcmc.md
      - methods/warmup.md
      - methods/nuts.md
      - methods/likelihood.md
      - methods/smc2.md
      - methods/panels.md
      - methods/diagnostics.md
      - bibliography.md
  - Writing plugins:
      - tutorial-cpp.md
      - plugins.md
      - simulators.md
      - analyses.md
      - readers.md
  - Reproductions:
      - validation.md
      - papers.md
      - papers/fdj.md
      - papers/fs-particles.md
      - papers/fs-gibbs.md
      - papers/mlc.md
      - papers/jls.md
      - papers/fm.md
  - Reference:
      - reference.md
      - limits.md
      - performance.md
      - architecture.md
      - development.md
