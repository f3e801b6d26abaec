"""``weakrepro data``."""

from typing import Annotated

import typer

from weakrepro.data import INDICES, sources
from weakrepro.tables import Table

data = typer.Typer(help="List or download the index prices.", rich_markup_mode=None)


@data.command("list")
def list_sets() -> None:
    """Show each data set, its source, and whether it is here."""
    rows = [
        [name, file, sources.status(file), sources.registry()[file].credit]
        for name, index in INDICES.items()
        for file in index.files
    ]
    print(
        Table(["name", "file", "status", "source"], rows, f"Folder: {sources.folder()}", labels=4)
    )


@data.command()
def fetch(
    files: Annotated[
        list[str] | None, typer.Argument(help="File names. The default is all.")
    ] = None,
    mirror: Annotated[
        str | None, typer.Option(help="The address of a folder with the same files.")
    ] = None,
) -> None:
    """Download the files and verify their checksums."""
    print(f"The files are verified, in {sources.fetch(files or None, mirror)}")
