"""The check of a fit that a user made in R. rpackage/R/validate.R gathers its evidence."""
