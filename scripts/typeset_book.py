"""The mdBook preprocessor that typesets the manual.

It turns each `math` block, which GitHub typesets too, into MathML, so that the book needs no
script or font from elsewhere. A link that leaves `docs/` becomes the file's path in the
repository, since the book does not hold that file.
"""

import json
import re
import sys
from typing import Any

from latex2mathml.converter import convert

MATH = re.compile(r"^```math\n(.*?)\n```$", re.DOTALL | re.MULTILINE)
OUTWARD_LINK = re.compile(r"\[([^\]]+)\]\(\.\./([^)#]+)[^)]*\)")


def as_path(link: re.Match[str]) -> str:
    words, path = link.groups()
    return f"`{path}`" if words.strip("`/") in path else f"{words} (`{path}`)"


def typeset(items: list[Any]) -> None:
    for item in items:
        if isinstance(item, dict) and (chapter := item.get("Chapter")):
            text = OUTWARD_LINK.sub(as_path, chapter["content"])
            chapter["content"] = MATH.sub(
                lambda block: f"<p>{convert(block[1], display='block')}</p>", text
            )
            typeset(chapter["sub_items"])


if __name__ == "__main__" and sys.argv[1:2] != ["supports"]:
    _, book = json.load(sys.stdin)
    typeset(book["items"])
    json.dump(book, sys.stdout)
