"""The book's MyST as ordinary Markdown.

Only the MyST that docs/writing.md lists is translated. Anything else raises an error, so that
markup cannot reach readers unnoticed.
"""

import re
import textwrap
from collections.abc import Callable
from pathlib import Path

from trialwise._book.citations import with_plain_citations
from trialwise._book.contents import DIRECTIVE

ROLE = re.compile(r"\{[\w:-]+\}`")
PAGE_LINK = re.compile(r"\[([^\]]+)\]\((?!https?:)([^)#]+\.md)(#[^)]*)?\)")
FILE_LINK = re.compile(r"\[([^\]]+)\]\((?!https?:)[^)]+\.csv\)")

Locate = Callable[[Path], str | None]  # Where a reader finds another page, if anywhere.


def as_text(value: str) -> str:
    """An inline value, safe from being read as Markdown or mathematics."""
    return re.sub(r"([\\`*_$<\[|])", r"\\\1", value)


def plain_markdown(text: str, page: Path, locate: Locate = lambda _page: None) -> str:
    def directive(match: re.Match[str]) -> str:
        if match["name"] != "admonition":
            raise ValueError(
                f"{page.name}: the directive {{{match['name']}}} has no notebook form."
            )
        return textwrap.indent(f"**{match['title']}**\n\n{match['body'].strip()}", "> ", bool)

    def link(match: re.Match[str]) -> str:
        address = locate((page.parent / match[2]).resolve())
        return match[1] if address is None else f"[{match[1]}]({address})"

    text = with_plain_citations(DIRECTIVE.sub(directive, text))
    if role := ROLE.search(text):
        raise ValueError(f"{page.name}: the role {role[0][:-1]} has no notebook form.")
    return PAGE_LINK.sub(link, FILE_LINK.sub(r"\1", text))
