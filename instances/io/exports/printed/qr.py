"""QR codes, made on this computer."""

import base64
import io

import numpy as np
import zxingcpp
from numpy.typing import NDArray
from PIL import Image


def modules(text: str) -> NDArray[np.bool_]:
    """Return which squares of a text's code are dark. Little error correction keeps them large."""
    code = zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat.QRCode, ec_level="L")
    return np.asarray(np.array(code.to_image(add_quiet_zones=False)) == 0)


def bars(text: str) -> tuple[int, NDArray[np.intp]]:
    """Return a code's side, and the column, row and length of each run of dark squares."""
    dark = modules(text)
    rows, edges = np.nonzero(np.diff(dark, axis=1, prepend=False, append=False))
    return len(dark), np.column_stack([edges[::2], rows[::2], edges[1::2] - edges[::2]])


def as_image(text: str) -> str:
    """Return a code as the `src` of an image, with a pixel for each square."""
    file = io.BytesIO()
    Image.fromarray(~modules(text)).save(file, "PNG")
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
