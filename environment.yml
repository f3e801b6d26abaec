# Quarto, and the current R with the packages that the R package works with.
# `make report` installs this Quarto alone in .quarto-env/. `make test-current-r` installs everything in .current-r/.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - quarto=1.9.38
  - r-base=4.5.3
  - rpy2=3.6.8
  - r-broom=1.0.13
  - r-forecast=9.0.2
  - r-fracdiff=1.5_4
  - r-lmtest=0.9_40
  - r-modelsummary=2.6.0
  - r-reticulate=1.46.0
  - r-sandwich=3.1_3
  - r-testthat=3.3.2
  - r-texreg=1.39.5
  - r-tseries=0.10_63
  - r-xts=0.14.3
