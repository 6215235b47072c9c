"""A document as a Word file, in named styles that the user can change. Only the extra "word" can import this."""

import datetime
import io
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from shipsim.printable import one_line, printable
from shipsim.report.client.colours import MUTED, NAVY, RULE, SHADE, ink_of, tint_of
from shipsim.report.client.document import (
    TEXT_WIDTH_MM,
    Block,
    Bullets,
    Callout,
    Cell,
    Document,
    Heading,
    Paragraph,
    Picture,
    Table,
)
from shipsim.report.style import INK

FONT = "Arial"
FIGURE_DPI = 170
LONGEST_PROPERTY = 255
TITLE_BLOCK_SHARES = (6 / 18, 6 / 18, 2 / 18, 4 / 18)
# Size, colour, whether bold, and the space before and after, in points.
STYLES = {
    "Normal": (9.5, INK, False, 0, 5),
    "Title": (18, NAVY, True, 0, 2),
    "Subtitle": (10.5, MUTED, False, 0, 6),
    "Heading 1": (13, NAVY, True, 15, 5),
    "Heading 2": (10.5, NAVY, True, 10, 3),
    "Caption": (9, NAVY, True, 8, 3),
    "List Bullet": (9.5, INK, False, 0, 2),
    "Footer": (7.5, MUTED, False, 0, 0),
    "Table Text": (8, INK, False, 1.5, 1.5),
    "Table Number": (8, INK, False, 1.5, 1.5),
    "Small Text": (8, INK, False, 0, 3),
    "Note": (7.5, MUTED, False, 3, 6),
    "Finding": (9.5, INK, False, 9, 7),
}
# Word refuses a paragraph's properties out of order. These are those used here that follow its borders and shading.
AFTER_SHADING = ("w:tabs", "w:spacing", "w:ind", "w:contextualSpacing", "w:jc", "w:outlineLvl", "w:rPr")


def docx_of(document: Document) -> bytes:
    """Call it within `style.drawing()`."""
    file = docx.Document()
    _set_styles(file)
    _set_page(file, document)
    _set_properties(file, document)
    file.add_paragraph(one_line(document.title), "Title")
    file.add_paragraph(one_line(document.subtitle), "Subtitle")
    _add_title_block(file, document)
    for block in document.blocks:
        _add_block(file, block)
    buffer = io.BytesIO()
    file.save(buffer)
    return buffer.getvalue()


def _element(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


def _rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour[1:].upper())


def _shading(colour: str) -> Any:
    return _element("shd", val="clear", color="auto", fill=colour[1:])


def _border(holder: str, side: str, colour: str, points: float, space: int = 0) -> Any:
    borders = _element(holder)
    borders.append(_element(side, val="single", sz=round(8 * points), space=space, color=colour[1:]))
    return borders


def _set_styles(file: Any) -> None:
    for name, (size, colour, bold, before, after) in STYLES.items():
        if name not in file.styles:
            file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = file.styles["Normal"]
        style = file.styles[name]
        # The template's theme fonts and rules would override ours.
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing | w:pPr/w:tabs"):
            inherited.getparent().remove(inherited)
        style.font.name = FONT
        style.font.size = Pt(size)
        style.font.bold = bold
        style.font.color.rgb = _rgb(colour)
        style.paragraph_format.space_before = Pt(before)
        style.paragraph_format.space_after = Pt(after)
        style.paragraph_format.line_spacing = 1.1 if size > 9 else 1.0
    file.styles["Normal"].paragraph_format.widow_control = True
    file.styles["Caption"].paragraph_format.keep_with_next = True
    file.styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    file.styles["Finding"].paragraph_format.keep_together = True
    file.styles["Finding"].paragraph_format.left_indent = Pt(10)
    file.styles["Footer"].paragraph_format.tab_stops.add_tab_stop(Mm(TEXT_WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT)
    rule = _border("pBdr", "bottom", NAVY, 1, space=1)
    file.styles["Heading 1"].element.pPr.insert_element_before(rule, *AFTER_SHADING)
    for language in file.styles.element.xpath("w:docDefaults//w:lang"):
        language.set(qn("w:val"), "en-GB")


def _set_page(file: Any, document: Document) -> None:
    section = file.sections[0]
    section.page_width = Mm(210)
    section.page_height = Mm(297)
    section.left_margin = section.right_margin = section.top_margin = Mm(15)
    section.bottom_margin = Mm(18)
    section.footer_distance = Mm(8)
    footer = section.footer.paragraphs[0]
    footer.add_run(f"{one_line(document.footer)}\tPage ")
    _add_field(footer, "PAGE")
    footer.add_run(" of ")
    _add_field(footer, "NUMPAGES")


def _add_field(paragraph: Any, instruction: str) -> None:
    field = _element("fldSimple", instr=instruction)
    run = paragraph.add_run("1")
    paragraph._p.append(field)
    field.append(run._r)


def _set_properties(file: Any, document: Document) -> None:
    properties = file.core_properties
    properties.title = one_line(document.title)[:LONGEST_PROPERTY]
    properties.author = properties.last_modified_by = one_line(document.title_block["Author"])[:LONGEST_PROPERTY]
    properties.comments = ""
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)


def _add_block(file: Any, block: Block) -> None:
    match block:
        case Heading():
            heading = file.add_heading(one_line(block.text), block.level)
            heading.paragraph_format.page_break_before = block.new_page or None
        case Paragraph():
            paragraph = file.add_paragraph(style="Small Text" if block.small else None)
            if block.lead:
                paragraph.add_run(f"{one_line(block.lead)} ").bold = True
            paragraph.add_run(printable(block.text))
        case Callout():
            _add_callout(file, block)
        case Bullets():
            for item in block.items:
                file.add_paragraph(printable(item), "List Bullet")
        case Picture():
            _add_picture(file, block)
        case Table():
            _add_table(file, block)


def _add_callout(file: Any, callout: Callout) -> None:
    paragraph = file.add_paragraph(style="Finding")
    title = paragraph.add_run(one_line(callout.title))
    title.bold = True
    title.font.size = Pt(11)
    title.font.color.rgb = _rgb(ink_of(callout.verdict))
    paragraph.add_run(f"\n{printable(callout.text)}")
    paragraph._p.pPr.append(_border("pBdr", "left", ink_of(callout.verdict), 4, space=6))
    paragraph._p.pPr.append(_shading(tint_of(callout.verdict)))


def _add_picture(file: Any, picture: Picture) -> None:
    image = io.BytesIO()
    picture.figure.savefig(image, format="png", dpi=FIGURE_DPI, pil_kwargs={"compress_level": 3})
    paragraph = file.add_paragraph()
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = True
    paragraph.paragraph_format.line_spacing = 1.0
    shape = paragraph.add_run().add_picture(image, width=Mm(picture.width_mm))
    shape._inline.docPr.set("descr", one_line(picture.caption))
    file.add_paragraph(printable(picture.caption), "Note")


def _new_grid(file: Any, shares: Any) -> Any:
    grid = file.add_table(0, len(shares))
    grid.autofit = False
    for column, share in zip(grid.columns, shares, strict=True):
        column.width = Mm(share * TEXT_WIDTH_MM)
    margins = _element("tblCellMar")
    margins.extend(_element(side, w=70, type="dxa") for side in ("left", "right"))
    grid._tbl.tblPr.insert_element_before(margins, "w:tblLook")
    grid._tbl.tblPr.insert_element_before(_element("tblInd", w=70, type="dxa"), "w:tblLayout")
    return grid


def _new_row(grid: Any) -> Any:
    row = grid.add_row()
    row._tr.get_or_add_trPr().append(_element("cantSplit"))
    return row


def _add_title_block(file: Any, document: Document) -> None:
    places = _new_row(_new_grid(file, TITLE_BLOCK_SHARES)).cells
    for place, (label, text) in zip(places, document.title_block.items(), strict=True):
        place._tc.tcPr.append(_border("tcBorders", "top", NAVY, 1))
        place._tc.tcPr.append(_shading(SHADE))
        paragraph = place.paragraphs[0]
        paragraph.style = "Table Text"
        paragraph.add_run(label).font.color.rgb = _rgb(MUTED)
        paragraph.add_run(f"\n{one_line(text)}").font.size = Pt(9.5)


def _add_table(file: Any, table: Table) -> None:
    file.add_paragraph(one_line(table.caption), "Caption")
    grid = _new_grid(file, table.shares)
    # By their ids, since finding a style by name for each cell takes most of the time.
    styles = [file.styles["Table Number" if column.numbers else "Table Text"].style_id for column in table.columns]
    header = _new_row(grid)
    header._tr.trPr.append(_element("tblHeader"))
    for place, column, style in zip(header.cells, table.columns, styles, strict=True):
        _fill(place, Cell(column.heading, bold=True), style, keep_with_next=True)
        place._tc.tcPr.append(_shading(SHADE))
        place._tc.tcPr.append(_element("vAlign", val="bottom"))
    groups = table.groups
    for group in groups:
        for cells in group:
            closes_group = cells is group[-1]
            keep_with_next = not closes_group or (bool(table.note) if group is groups[-1] else table.is_short)
            places = _new_row(grid).cells
            if len(group) > 1:
                places[0]._tc.vMerge = "restart" if cells is group[0] else "continue"
            for place, cell, style in zip(places, cells, styles, strict=True):
                _fill(place, cell, style, keep_with_next)
                if closes_group or place is places[0]:
                    place._tc.tcPr.append(_border("tcBorders", "bottom", RULE, 0.5))
                if cell.verdict:
                    place._tc.tcPr.append(_shading(tint_of(cell.verdict)))
    if table.note:
        file.add_paragraph(printable(table.note), "Note")


def _fill(place: Any, cell: Cell, style_id: str, keep_with_next: bool) -> None:
    paragraph = place.paragraphs[0]
    paragraph._p.style = style_id
    if keep_with_next:
        paragraph.paragraph_format.keep_with_next = True
    run = paragraph.add_run(printable(cell.text))
    if cell.bold or cell.verdict:
        run.bold = True
    if cell.verdict:
        run.font.color.rgb = _rgb(ink_of(cell.verdict))
    if cell.detail:
        detail = paragraph.add_run(f"\n{printable(cell.detail)}")
        detail.font.size = Pt(7.5)
        detail.font.color.rgb = _rgb(MUTED)
