project:
  type: website
  output-dir: _site
  pre-render: _before.py
  post-render: _after.py
  render:
    - "*.qmd"

website:
  search: true
  sidebar:
    title: weakrepro
    style: docked
    contents:
      - {href: index.qmd, text: Overview}
      - {href: article.qmd, text: The article}
      - {href: indices.qmd, text: Four indices}
      - {href: weak-farima.qmd, text: Weak FARIMA}
      - {href: information-matrices.qmd, text: Information matrices}
      - {href: regime-changes.qmd, text: Regime changes}
      - {href: fast-whittle.qmd, text: Fast Whittle}
      - {href: volatility-memory.qmd, text: Volatility memory}
      - {href: small-samples.qmd, text: Small samples}
      - {href: one-answer.qmd, text: The answer for d}
      - {href: real-series.qmd, text: Real series}
      - {href: validation.qmd, text: Agreement with R}
      - {href: sources.qmd, text: Sources}

bibliography: references.bib
jupyter: python3

execute:
  echo: true
  warning: false
  daemon: false
  # The PDF is made from the kept outputs, so that no page runs twice.
  keep-ipynb: true

format:
  html:
    # MathML and the default theme need nothing from the network.
    html-math-method: mathml
    theme: default
    css: report.css
    code-fold: true
    toc: true
    toc-depth: 2
    fig-responsive: true
    grid:
      sidebar-width: 220px
      body-width: 920px
      margin-width: 210px
