# All that scripts/demo and scripts/test need, for a user without root. See docs/install.md.
name: plait
channels:
  - conda-forge
  - nodefaults
dependencies:
  # To build.
  - gxx
  - binutils
  - cmake
  - make
  - ninja
  - ccache
  - libboost-devel
  - eigen
  - xsimd
  - nlohmann_json
  - fmt
  - tbb-devel
  - liblzma-devel
  - zlib
  - libzip
  - pugixml
  # To test.
  - doctest
  - openmpi=4  # Version 5 refuses the options that keep the tests' ranks on the loopback device.
  - python
  - r-base
  - r-jsonlite
  - r-processx
  - r-posterior
  - r-bayesplot
  - r-coda
  - r-testthat
  - r-knitr
  - r-markdown
