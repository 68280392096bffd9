"""The layout of ods sheets (OpenDocument 1.3, part 3). Number styles become Excel's codes."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from .layout import Layout, attributes, elements
from .number_formats import changes_meaning

_NUMBER_STYLES = ("number-style", "percentage-style", "currency-style", "date-style", "time-style")
_TEXT_STYLE = "text-style"  # the last of four sections, which holds the conditions of the others
_STYLES = ("style", _TEXT_STYLE, *_NUMBER_STYLES)
_PARTS = {"hours": "h", "day": "d", "scientific-number": "0", "fraction": "0", "text-content": "@"}
_MOST_COLUMNS = 16_384


class _Styles:
    """The number format of each cell style."""

    def __init__(self) -> None:
        self._sections: dict[str, str] = {}
        self._conditions: dict[str, list[dict[str, str]]] = {}
        self._cell_styles: dict[str, dict[str, str]] = {}
        self._codes = {"": ""}

    def add(self, element: Element) -> None:
        about = attributes(element)
        name = about.get("name", "")
        if element.tag != "style":
            is_percentage = element.tag == "percentage-style"
            self._sections[name] = "".join(_code(part, is_percentage) for part in element)
            self._conditions[name] = [attributes(each) for each in element.findall("map")]
        elif about.get("family") == "table-cell":
            self._cell_styles[name] = about

    def code(self, style: str) -> str:
        """Return a cell style's number format, or "" if that does not matter."""
        if style not in self._codes:
            self._codes[style] = ""  # in case a style descends from itself
            about = self._cell_styles.get(style, {})
            if name := about.get("data-style-name"):
                sections = [*map(self._conditional, self._conditions.get(name, []))]
                code = ";".join([*sections, self._sections.get(name, "")])
                self._codes[style] = code if changes_meaning(code) else ""
            else:
                self._codes[style] = self.code(about.get("parent-style-name", ""))
        return self._codes[style]

    def _conditional(self, about: Mapping[str, str]) -> str:
        condition = about.get("condition", "").removeprefix("value()").replace("!=", "<>")
        return f"[{condition}]{self._sections.get(about.get('apply-style-name', ''), '')}"


def _code(part: Element, is_percentage: bool) -> str:
    """Return one part of a number style in Excel's notation."""
    if part.tag == "text":
        code = _quoted(part.text)
        return code.replace("%", '"%"') if is_percentage else code
    if part.tag != "number":
        return _PARTS.get(part.tag, "")
    about = attributes(part)
    texts = {int(attributes(each).get("position", 0)): each.text for each in part}
    zeros = min(int(about.get("min-integer-digits", 1)), 30)
    code = ""
    for at in range(min(max(zeros, 1 + max(texts, default=0)), 30)):  # from the right
        code = ("0" if at < zeros else "#") + _quoted(texts.get(at)) + code
    if about.get("grouping") == "true":
        code = f"#,{code}"
    if about.get("decimal-places", "0") != "0":
        code += ".0"
    return code + "," * (about.get("display-factor", "1").count("0") // 3)


def _quoted(text: str | None) -> str:
    return '"' + text.replace('"', '"\\""') + '"' if text else ""


def layouts(archive: ZipFile) -> dict[str, Layout]:
    """Return the layout of each sheet, by its name."""
    styles, found = _Styles(), {}
    if "styles.xml" in archive.namelist():
        for element in elements(archive.open("styles.xml"), *_STYLES):
            styles.add(element)
    table = _Table(styles)
    tags = ("table", "table-column", "table-row", *_STYLES)
    for element in elements(archive.open("content.xml"), *tags):
        if element.tag == "table-row":
            table.add_rows(element)
        elif element.tag == "table-column":
            table.add_columns(attributes(element))
        elif element.tag == "table":
            found[attributes(element).get("name", "")] = table.layout
            table = _Table(styles)
        else:
            styles.add(element)
    return found


class _Table:
    """Gathers a layout. One element may stand for many equal rows, columns or cells."""

    def __init__(self, styles: _Styles) -> None:
        self.layout = Layout()
        self._styles = styles
        self._column_styles: dict[int, str] = {}
        self._height = 0

    def add_columns(self, about: Mapping[str, str]) -> None:
        first = len(self._column_styles)
        end = min(first + int(about.get("number-columns-repeated", 1)), _MOST_COLUMNS)
        style = about.get("default-cell-style-name", "")
        self._column_styles.update(dict.fromkeys(range(first, end), style))
        if about.get("visibility", "visible") != "visible":
            self.layout.hidden_columns.append(range(first, end))

    def add_rows(self, element: Element) -> None:
        about = attributes(element)
        rows = range(self._height, self._height + int(about.get("number-rows-repeated", 1)))
        self._height, end = rows.stop, 0
        if about.get("visibility", "visible") != "visible":
            self.layout.hidden_rows.append(rows)
        formats, failures = {}, {}
        for cell in element:
            its = attributes(cell)
            first, end = end, end + int(its.get("number-columns-repeated", 1))
            if "number-rows-spanned" in its or "number-columns-spanned" in its:
                bottom = rows.start + int(its.get("number-rows-spanned", 1)) - 1
                right = first + int(its.get("number-columns-spanned", 1)) - 1
                self.layout.merges.append((rows.start, first, bottom, right))
            if failure := _failure(cell, its):
                failures.update(dict.fromkeys(range(first, end), failure))
            elif its.get("value-type", "string") != "string":
                style = its.get("style-name") or about.get("default-cell-style-name")
                for column in range(first, end):
                    if code := self._styles.code(style or self._column_styles.get(column, "")):
                        formats[column] = code
        for row in rows if formats or failures else ():
            self.layout.formats[row], self.layout.failures[row] = formats, failures


def _failure(cell: Element, about: Mapping[str, str]) -> str:
    if "error" in about.values() and any(
        key.endswith("}value-type") and value == "error" for key, value in cell.items()
    ):
        return cell.findtext("p") or "#VALUE!"
    if "formula" in about and "value-type" not in about and cell.find("p") is None:
        return "=" + about["formula"].partition("=")[2]
    return ""
