"""Reads a whole file: chooses its sheets, and gathers what they hold."""

import hashlib
from dataclasses import replace
from pathlib import PurePath

from documents import limits
from documents.errors import InputError, quoted
from documents.moved import keep_old_names
from documents.tables.block_numbers import Units
from documents.tables.data_sets import DataSet, Table
from documents.tables.formats import sheets_of
from documents.tables.options import ReadOptions
from documents.tables.results import read_sheet
from documents.tables.several_sheets import choose, joined, options_for, sheets_are, unread


def read_table(data: bytes, file: str, options: ReadOptions | None = None) -> Table:
    r"""Read the results in `data`, or raise InputError with every problem found.

    >>> table = read_table("Lab;Deviation / µm;U (k=2)\nA;0,5;0,1".encode(), "a.csv",
    ...                    ReadOptions(unit="nm"))
    >>> table.data_sets[0].value, table.data_sets[0].u
    ((500.0,), (50.0,))
    """
    options = options or ReadOptions()
    units = Units(options.unit, options.point_unit)
    data_sets: list[DataSet] = []
    assumptions: list[str] = []
    warnings: list[str] = []
    try:
        sheets = sheets_of(data, options)
        chosen = choose(sheets, options)
        each_is = sheets_are(chosen, options) if len(chosen) > 1 else None
        own_name = options.participant or PurePath(file).stem
        for sheet, own_options in zip(chosen, options_for(chosen, options), strict=True):
            found, findings = read_sheet(
                sheet,
                own_options,
                units,
                file=file,
                participant=sheet.name if each_is == "participant" else own_name,
                point=sheet.name if each_is == "measurand" else None,
            )
            data_sets += found
            limits.require(
                len({one.participant for one in data_sets}), limits.PARTICIPANTS, "participants"
            )
            if len(sheets) > 1 and sheet.kind == "workbook":
                assumptions.append(f"The sheet {quoted(sheet.name)} is read.")
            assumptions += findings.assumptions
            warnings += dict.fromkeys(findings.warnings)
        if each_is in ("measurand", "group"):
            data_sets = joined(data_sets)
        if others := [
            s for s in sheets if s.kind == "workbook" and not any(s is c for c in chosen)
        ]:
            names = ", ".join(quoted(sheet.name) for sheet in others[:12])
            assumptions.append(f"These sheets are not read: {names}.")
            warnings += unread(others, assumptions)
    except InputError as error:
        raise InputError(*(replace(problem, file=file) for problem in error.problems)) from None
    return Table(
        file=file,
        sha256=hashlib.sha256(data).hexdigest(),
        data_sets=tuple(data_sets),
        unit=units.value,
        point_unit=units.point,
        assumptions=tuple(dict.fromkeys(assumptions)),
        warnings=tuple(warnings),
        units={label: unit for label, unit in units.of_measurand.items() if unit != units.value},
    )


keep_old_names(__name__)
