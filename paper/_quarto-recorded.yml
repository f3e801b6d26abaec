# quarto render --profile recorded: the pages show the recorded run, and _before.py computes a sample of its cells.
website:
  page-footer: The recorded run.
