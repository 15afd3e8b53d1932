"""Every command and code sample of the README and the manual."""

import re
from importlib.util import find_spec

import pytest

from documents.errors import InputError
from keycomp.cli import COMMANDS
from tests.manual import samples
from tests.manual.samples import NOT_RUN, PAGES, ROOT, RUN_AGAINST_A_SITE


def text_of(page):
    return (ROOT / page).read_text("utf-8")


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    for name in ("tests", "docs"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)

    def follow(text):
        reader = samples.Reader(capsys.readouterr)
        for block in samples.blocks(text):
            reader.follow(block)

    return follow


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page not in RUN_AGAINST_A_SITE and "```" in text_of(page)]
)
@pytest.mark.slow
def test_its_samples_run(follow, page):
    follow(text_of(page))


@pytest.mark.parametrize(
    "sample",
    [
        "```sh\nkeycomp analyse absent.csv\n```",
        "```sh\nkeycomp serve --prot 80\n```",
        "```sh\ndocker compose exec web keycomp backup\n```",
        "```sh\nKEYCOMP_ULR=https://example.org\n```",
        "```sh\nwget example.org\n```",
        "```python\nprint(1 + 1)\n```\n```text output\n3\n```",
        "```toml\n[analysis]\nmetod = 'mean'\n```",
        "```csv\nparticipant,value\nA,one\n```",
        "```markdown\n$\\absent$\n```",
        "```\nno language\n```",
    ],
)
def test_a_wrong_sample_fails(follow, sample):
    with pytest.raises((AssertionError, InputError, SystemExit)):
        follow(sample)


def test_each_reason_for_not_running_is_still_needed():
    found = [
        command
        for page in PAGES
        for block in samples.blocks(text_of(page))
        if block.language == "sh"
        for command in samples.commands(block.text)
    ]
    assert [start for start in NOT_RUN if not any(one.startswith(start) for one in found)] == []


def test_the_commands_and_options_that_the_text_names_exist():
    flags = {
        command: {
            flag
            for action in samples.actions_of(samples.parser_of(command))
            for flag in action.option_strings
        }
        for command in COMMANDS
    }
    flags["test"] = {"--quick"}
    benchmarks = "".join(path.read_text("utf-8") for path in ROOT.glob("benchmarks/*.py"))
    of_any = {"--version"}.union(*flags.values(), re.findall(r'"(--[\w-]+)"', benchmarks))
    unknown = []
    for page in PAGES:
        prose = re.sub(r"(?s)```.*?```", "", text_of(page))
        for code in re.findall(r"`([^`]+)`", prose):
            named = set(re.findall(r"(?<!\S)--[a-z][\w-]*", code))
            if module := re.match(r"\./dev python -m ([a-z_.]+)(?!\S)", code):
                is_known = find_spec(module[1]) and named <= of_any
            elif command := re.match(r"(?:keycomp|\./dev) ([a-z]+)", code):
                is_known = command[1] in ("lint", "install", "python", "manage") or (
                    command[1] in flags and named <= flags[command[1]]
                )
            else:
                is_known = not code.startswith("--") or named <= of_any
            if not is_known:
                unknown.append((page, code))
    assert unknown == []
