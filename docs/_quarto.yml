# The manual as a site. `make docs` renders it from a copy of the repository's pages.
project:
  type: website
  resources: [LICENSE.txt]

website:
  title: weakrepro
  search: true
  page-navigation: true
  sidebar:
    style: docked
    contents:
      - {href: index.md, text: Overview}
      - docs/tutorial.md
      - {href: docs/article.qmd, text: Writing an article}
      - docs/translating.md
      - section: Guides
        contents:
          - {href: docs/choosing.md, text: Choosing a model}
          - {href: docs/analysis.md, text: Automatic analysis}
          - docs/memory.md
          - docs/data.md
          - docs/r.md
          - docs/fracdiff.md
      - section: Look-up
        contents:
          - docs/reference.md
          - docs/reference/commands.md
          - {href: docs/methods.md, text: Methods}
          - docs/speed.md
          - {href: docs/replication.md, text: Replication}
          - {href: docs/upgrading.md, text: Upgrading}
      - section: Developing
        contents:
          - CONTRIBUTING.md
          - docs/architecture.md
          - validation/index.md

format:
  html:
    # The pages are read as GitHub reads them.
    from: markdown+gfm_auto_identifiers-citations-tex_math_dollars-superscript-subscript-smart-implicit_figures
    theme: default
    css: docs/site.css
    toc: true
    toc-depth: 2
    tbl-colwidths: false
    code-overflow: wrap
