"""What the workbench's commands share: a tool's flags, and the ways to show its result."""

import argparse
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from documents.calculators.record import FORMATS, record
from documents.calculators.tool import FILE_BYTES, Files, Outcome, Tool, takes_text
from documents.errors import InputError, Problem
from documents.sections.summary import for_terminal, listing_text, wrapped
from keycomp.commands.files import TerminalProgress, print_json, read_file
from keycomp.commands.report_files import require_writable, write_whole


def add_options(parser: argparse.ArgumentParser, tool: Tool, skip: Collection[str] = ()) -> None:
    for name, info in tool.options.model_fields.items():
        if name in skip:
            continue
        usual = "" if info.is_required() or not info.default else f" Default: {info.default}."
        text = f"{info.title}. {info.description or ''}".strip() + usual
        options: dict[str, Any] = {"help": text.replace("%", "%%")}
        if info.annotation is bool:
            options |= {"action": "store_true"}
        elif get_origin(info.annotation) is Literal:
            options |= {"choices": get_args(info.annotation)}
        else:
            options |= {"type": str if takes_text(info) else float, "required": info.is_required()}
        parser.add_argument(f"--{name.replace('_', '-')}", **options)
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")
    parser.add_argument(
        "--report", type=Path, metavar="OUT", help=f"write it as .{', .'.join(FORMATS)}"
    )


def add_tool(
    commands: Any, name: str, tool: Tool, skip: Collection[str] = ()
) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(
        name, help=tool.summary, description=tool.summary
    )
    for role, (_, explanation) in tool.files.items():
        parser.add_argument(
            role, metavar="FILE" if len(tool.files) == 1 else role.upper(), help=explanation
        )
    add_options(parser, tool, skip)
    parser.set_defaults(tool=tool)
    return parser


def named_file(path: str) -> tuple[str, bytes]:
    data = read_file(path, FILE_BYTES)
    if len(data) > FILE_BYTES:
        raise InputError(
            Problem(f"there are more than {FILE_BYTES:,} bytes in it, the limit.", path)
        )
    return path, data


def calculate(tool: Tool, arguments: argparse.Namespace, files: Files | None = None) -> Outcome:
    files = files or {role: named_file(getattr(arguments, role)) for role in tool.files}
    if arguments.report:
        inputs = [name for name, _ in files.values()]
        require_writable(arguments.report, inputs, [f".{form}" for form in FORMATS])
    given = {name: getattr(arguments, name) for name in tool.options.model_fields}
    options = {name: value for name, value in given.items() if value is not None}
    outcome = tool.run(options, files, TerminalProgress("steps"))
    if arguments.report:
        # Imported here, so that a result without a report does not wait for Matplotlib.
        from documents.reports.render import render

        named = {role: (Path(name).name, data) for role, (name, data) in files.items()}
        document = record(tool, outcome, named, title=outcome.get("title") or tool.title, facts=[])
        content, warnings = render(document, arguments.report.suffix.lower()[1:])
        write_whole(arguments.report, content)
        for warning in warnings:
            print(f"keycomp: {warning}", file=sys.stderr)
    return outcome


def show(tool: Tool, outcome: Outcome, arguments: argparse.Namespace) -> int:
    if arguments.json:
        print_json(outcome)
        return 0
    shown = tool.present(outcome)
    tables = [listing_text(one) for one in shown.listings if one.key != "sheet"]
    warnings = [wrapped(f"Warning: {warning}") for warning in outcome["warnings"]]
    print(for_terminal("\n\n".join([wrapped(shown.headline), *warnings, *tables])))
    return 0
