"""What the workbench's commands share: a tool's flags, and the ways to show its result."""

import argparse
from collections.abc import Collection
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from documents.calculators.record import FORMATS
from documents.calculators.tool import Files, Outcome, Tool
from documents.protocol.types import takes_text
from keycomp.commands.files import TerminalProgress, print_json, print_warnings
from keycomp.interface.calculations import REPORT_SUFFIXES, Calculation, named_file
from keycomp.interface.files import require_writable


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
    for role, (_, explanation) in tool.optional_files.items():
        parser.add_argument(f"--{role}", metavar="FILE", help=explanation)
    add_options(parser, tool, skip)
    parser.set_defaults(tool=tool)
    return parser


def calculate(tool: Tool, arguments: argparse.Namespace, files: Files | None = None) -> Outcome:
    roles = [*tool.files, *(role for role in tool.optional_files if getattr(arguments, role))]
    files = files or {role: named_file(getattr(arguments, role)) for role in roles}
    if arguments.report:
        require_writable(arguments.report, [name for name, _ in files.values()], REPORT_SUFFIXES)
    options = {name: getattr(arguments, name) for name in tool.options.model_fields}
    found = Calculation.compute(tool, options, files, TerminalProgress("steps"))
    if arguments.report:
        print_warnings(found.report(arguments.report))
    return found.to_dict()


def show(tool: Tool, outcome: Outcome, arguments: argparse.Namespace) -> int:
    if arguments.json:
        print_json(outcome)
    else:
        print(Calculation(tool, outcome, {}))
    return 0
