# quarto render --profile quick: _before.py uses a tenth of the replications, and the recorded verdicts.
website:
  page-footer: A quick run, with a tenth of the replications.
