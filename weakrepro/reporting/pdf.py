"""All pages of a project as one PDF, through Pandoc and Typst."""

from collections.abc import Mapping
from pathlib import Path

from weakrepro.checks import import_extra
from weakrepro.exceptions import RenderError
from weakrepro.reporting.pandoc import pandoc

_HERE = Path(__file__).parent


def write_pdf(texts: Mapping[Path, str], bibliography: str, out: Path) -> None:
    """Typeset the Markdown of each page as a chapter. Only the fonts that Typst carries are used."""
    project = next(iter(texts)).parent
    options = (
        "--to=typst-citations",
        f"--bibliography={bibliography}",
        f"--lua-filter={_HERE / 'print.lua'}",
        f"--metadata=pages:{' '.join(page.stem for page in texts)}",
    )
    chapters = [
        pandoc(text, project, page.name, f"--metadata=page:{page.stem}", *options)
        for page, text in texts.items()
    ]
    source = project / out.with_suffix(".typ").name
    source.write_text("\n".join([(_HERE / "print.typ").read_text("utf-8"), *chapters]), "utf-8")
    try:
        import_extra("typst", "paper").compile(str(source), str(out), ignore_system_fonts=True)
    except RuntimeError as error:
        raise RenderError(f"Typst failed: {getattr(error, 'diagnostic', error)}") from None
