# quarto render --profile quick: _before.py uses a tenth of the replications.
website:
  page-footer: A quick run, with a tenth of the replications.
