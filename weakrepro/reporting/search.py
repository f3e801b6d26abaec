"""A search box that works in a site opened from a folder, where browsers forbid Quarto's own search."""

import html
import json
import re
from pathlib import Path

from weakrepro.paths import write_whole

SCRIPT = Path(__file__).with_name("search.js")
_ANCHOR = re.compile(r'\b(?:data-anchor-)?id="([^"]*)"')
_UNREAD = re.compile(r"<(details|script|annotation)\b.*?</\1>", re.S)


def _text(markup: str) -> str:
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def sections(page: str, address: str) -> list[dict[str, str]]:
    """The title, the address and the text of each section of a rendered page."""
    main = _UNREAD.sub("", page[page.find("<main") : page.find("</main>")])
    headings = list(re.finditer(r"<h[1-3]\b([^>]*)>(.*?)</h[1-3]>", main, re.S))
    ends = [heading.start() for heading in headings[1:]] + [len(main)]
    found = []
    for heading, end in zip(headings, ends, strict=False):
        anchor = _ANCHOR.search(heading[1])
        titles = dict.fromkeys([_text(headings[0][2]), _text(heading[2])])
        found.append(
            {
                "title": ": ".join(titles),
                "href": f"{address}#{anchor[1]}" if anchor else address,
                "text": _text(main[heading.end() : end]),
            }
        )
    return found


def add_search(site: Path, pages: list[Path]) -> None:
    """Write the script with its index of ``pages``, and load it in each."""
    index = []
    for page in pages:
        text = page.read_text("utf-8")
        address = page.relative_to(site)
        index += sections(text, address.as_posix())
        tag = f'<script src="{"../" * (len(address.parts) - 1)}{SCRIPT.name}" defer></script>'
        write_whole(page, text.replace("</head>", f"{tag}\n</head>", 1))
    entries = json.dumps(index, ensure_ascii=True)
    write_whole(site / SCRIPT.name, SCRIPT.read_text("utf-8").replace("[/* the index */]", entries))
