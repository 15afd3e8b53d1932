"""The examples of docs/api.md, run as they stand."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pypdf
import pytest

from tests.conftest import program
from tests.published import DATA

PAGE = (Path(__file__).parents[2] / "docs/api.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("language", ["sh", "python"])
def test_from_upload_to_pdf(installation, tmp_path, language):
    command = (
        [sys.executable] if language == "python" else [program("curl") and program("bash"), "-e"]
    )
    (example,) = re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)
    site = installation()
    site.serve()
    shutil.copy(DATA / "ccl-k1.csv", tmp_path / "results.csv")
    environment = {**os.environ, "SITE": site.url, "TOKEN": site.account().token, "no_proxy": "*"}
    subprocess.run(
        [*command, "-c", example], cwd=tmp_path, env=environment, check=True, timeout=240
    )
    result = json.loads((tmp_path / "result.json").read_text())
    assert result["reference"]["value"] == pytest.approx([14.17131954546])
    summary = " ".join(pypdf.PdfReader(tmp_path / "report.pdf").pages[1].extract_text().split())
    assert "CENAM disagrees with the reference value. CSIRO is inconclusive." in summary
