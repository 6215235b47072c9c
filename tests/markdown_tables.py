"""Reading the tables in the manual's Markdown."""

import re


def rows(text):
    """Each row of each table, by its table's headings."""
    found = []
    for table in re.findall(r"(?:^\|.*\|$\n?)+", text, re.MULTILINE):
        headings, _, *body = ([cell.strip() for cell in line[1:-1].split("|")] for line in table.splitlines())
        found += [dict(zip(headings, cells, strict=True)) for cells in body]
    return found


def section(page, title):
    return page.read_text(encoding="utf-8").split(f"\n## {title}\n")[1].split("\n## ")[0]


def number(cell):
    return float(cell.split()[0].replace(",", ""))
