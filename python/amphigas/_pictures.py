"""A picture of the fluid."""

import base64
import html
from dataclasses import dataclass, field
from pathlib import Path

from . import _keys


@dataclass(frozen=True)
class Picture:
    """A PNG picture with its caption. It shows itself in Jupyter."""

    png: bytes = field(repr=False)
    caption: str

    def save(self, path: _keys.PathLike) -> None:
        """Writes the PNG file."""
        file = Path(_keys.path_text(path))
        if file.suffix.lower() != ".png":
            raise ValueError(
                f"{file}: a picture is a PNG file; give a name that ends in .png"
            )
        file.write_bytes(self.png)

    def _repr_png_(self) -> bytes:
        return self.png

    def _repr_html_(self) -> str:
        data, caption = base64.b64encode(self.png).decode(), html.escape(self.caption)
        return (
            f'<figure style="max-width:480px;margin:0"><img src="data:image/png;base64,{data}" '
            f'alt="{caption}" style="width:100%"><figcaption>{caption}</figcaption></figure>'
        )
