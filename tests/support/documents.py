"""Reads back what the sheets and the report wrote."""

import re
import subprocess

ODD_NAMES = ('<b>&"Müller" [% 1 %]', "=1+1", "{{ 7*7 }} $CURRENT_DATE")


def pages(path, layout=False):
    """The text of each page of a PDF; with `layout`, a table's row stays one line."""
    command = ["pdftotext", "-layout" if layout else "-raw", str(path), "-"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return text.replace("\xa0", " ").replace("\u200b", "").split("\f")[:-1]


def running_text(path):
    return " ".join(" ".join(pages(path)).split())


def paper_sizes(path):
    """In mm."""
    command = ["pdfinfo", "-l", "999", str(path)]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    sizes = re.findall(r"size: +([\d.]+) x ([\d.]+) pts", text)
    return [tuple(round(float(side) * 25.4 / 72) for side in size) for size in sizes]
