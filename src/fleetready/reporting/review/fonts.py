"""Finding the characters that a PDF cannot show, because Typst has no installed font to fall back on."""


def without_a_font(text: str) -> str:
    """Return the letters and digits of `text` that are in neither DejaVu Sans nor any installed font."""
    from matplotlib import font_manager

    from fleetready.reporting.charts.svg import FONT_FOLDER

    lacking = {letter for letter in text if letter.isalnum()} - _letters_of(
        str(FONT_FOLDER / "DejaVuSans.ttf")
    )
    for path in font_manager.findSystemFonts() if lacking else ():
        if not (lacking := lacking - _letters_of(path)):
            break
    return "".join(sorted(lacking))


def _letters_of(path: str) -> frozenset[str]:
    from matplotlib.ft2font import FT2Font

    try:
        return frozenset(map(chr, FT2Font(path).get_charmap()))
    except (OSError, RuntimeError):  # a file that is no font, or a damaged one
        return frozenset()
