import io
import math
import re
import zipfile

import pytest

import capbudget_core
from capbudget_core.writing import xlsx_writer
from capbudget_core.writing.examples import template_path
from capbudget_core.writing.page import HEADER


def assert_same_either_way(make, monkeypatch):
    files = []
    for _ in ("quick", "own"):
        with zipfile.ZipFile(io.BytesIO(make())) as package:
            files.append({part: package.read(part) for part in package.namelist() if part.startswith("xl/")})
        monkeypatch.setattr(xlsx_writer, "QuickSheet", None)
    assert files[0] != files[1]
    quick, own = ({part: re.sub(rb' spans="\d+:\d+"', b"", xml) for part, xml in f.items()} for f in files)
    assert quick == own


def test_quick_sheets_give_the_file_that_xlsxwriters_own_would(tmp_path, monkeypatch):
    solution = capbudget_core.solve(capbudget_core.load(template_path("company")))

    def make():
        (tmp_path / "results.xlsx").unlink(missing_ok=True)
        solution.save(tmp_path / "results.xlsx")
        return (tmp_path / "results.xlsx").read_bytes()

    assert_same_either_way(make, monkeypatch)


def test_so_they_do_at_the_limits_of_a_sheet_and_of_a_cell(monkeypatch):
    def make():
        workbook = xlsx_writer.Workbook()
        sheet, look = workbook.add_sheet("Odd", [], False, is_plain=True), workbook.format(HEADER)
        sheet.write_string(5, 30, "x" * 40_000, None)
        sheet.write_number(5, 2, 1e-300, look)
        sheet.write_boolean(5, 3, True)
        sheet.write_blank(7, 1, None, None)
        sheet.write_number(9, 4, 1.0)
        sheet.write_string(9, 4, " <written over> ", look)
        sheet.set_row(12, 30)
        for row, column in ((3, 2**14 - 1), (3, 2**14), (2**20, 3)):
            sheet.write_number(row, column, 0.1 + 0.2)
            sheet.write_string(row + 1, column, "edge", look)
            sheet.write_blank(row + 2, column, None, look)
        with pytest.raises(TypeError):
            sheet.write_number(0, 0, math.nan)
        return workbook.finish()

    assert_same_either_way(make, monkeypatch)
