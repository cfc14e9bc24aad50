"""The README's picture is what rich draws today. `python -m tests.test_picture` writes it anew."""

import io
from xml.etree import ElementTree

from rich.console import Console

from funlog import Program, load, search_tree
from tests.support import ROOT

PICTURE = ROOT / "docs" / "tree.svg"
# rich's own template loads a font from the web.
TEMPLATE = """<svg viewBox="0 0 {width} {height}" width="{width}" xmlns="http://www.w3.org/2000/svg">
<style>
text {{ font: {char_height}px ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; }}
{styles}
</style>
<defs>{lines}</defs>
{chrome}
<g transform="translate({terminal_x}, {terminal_y})">{backgrounds}{matrix}</g>
</svg>
"""


def drawn():
    program = load(ROOT / "examples" / "sort.fl", program=Program())
    console = Console(file=io.StringIO(), record=True, width=56)
    console.print(search_tree([3, 2, 1], "NF(perm)", program=program))
    return console.export_svg(title="", code_format=TEMPLATE, unique_id="tree")


def words(picture):
    texts = ElementTree.fromstring(picture).iter("{http://www.w3.org/2000/svg}text")
    return " ".join(text.text for text in texts).split()


def test_the_picture_is_up_to_date():
    assert "perm" in words(drawn())
    assert words(PICTURE.read_text(encoding="utf-8")) == words(drawn())


if __name__ == "__main__":
    PICTURE.write_text(drawn(), encoding="utf-8")
