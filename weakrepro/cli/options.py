"""The arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

from weakrepro.inference.covariance import ESTIMATORS
from weakrepro.models.farima import FarimaFamily
from weakrepro.models.results.export import FORMATS

FILE_HELP = "CSV, TSV, plain numbers, a workbook, Parquet, Stata or R data; - for standard input."
File = Annotated[str, typer.Argument(help=FILE_HELP)]
Method = Annotated[str, typer.Option(help=", ".join(FarimaFamily.methods))]
Cov = Annotated[str, typer.Option(help=", ".join(ESTIMATORS))]
Format = Annotated[str, typer.Option("--format", help=", ".join(FORMATS))]
Out = Annotated[Path | None, typer.Option(help="A file to write, in place of standard output.")]
