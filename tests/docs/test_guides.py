"""Follows the tutorial and each guide in an empty folder, as its reader would.

`sh` and `python` blocks are run. A `text` block shows lines that the block before it prints, in which … stands for any
text. A comment on the line before a block changes that: `<!-- file: NAME -->` saves the block, and
`<!-- needs: WHAT -->` leaves it out.
"""
import contextlib
import io
import math
import re
import shutil
import subprocess
from pathlib import Path

import pytest

DOCS = Path(__file__).resolve().parents[2] / "docs"
BLOCK = re.compile(r"^(?:<!-- (\w+): (.+) -->\n)?```(\w+)\n((?s:.*?))^```$", re.MULTILINE)
NUMBER = r"-?\d+(?:\.\d+)?"
# Another processor rounds differently, and so may find another path or draw other runs.
RELATIVE_TOLERANCE = 0.15
LAST_DIGITS_TOLERANCE = 3
# The guide to Mars images downloads these.
DOWNLOADS = {"mars.md": ("mars/navcam-sol1280", "images")}


def is_about(shown, printed):
    last_digit = 10 ** -len(shown.partition(".")[2]) if "." in shown else 0
    return math.isclose(float(shown), float(printed), rel_tol=RELATIVE_TOLERANCE,
                        abs_tol=LAST_DIGITS_TOLERANCE * last_digit)


def is_printed(line, output):
    """Whether the output has the line, with about the same numbers."""
    parts = re.split(f"({NUMBER}|…| +)", line.strip())
    wildcards = {"…": ".*"} | {part: " +" for part in parts if part.isspace()}
    numbers = [part for part in parts if re.fullmatch(NUMBER, part)]
    pattern = "".join(f"({NUMBER})" if part in numbers else wildcards.get(part, re.escape(part)) for part in parts)
    return any(all(map(is_about, numbers, found.groups())) for found in re.finditer(pattern, output))


def run_block(language, code, variables):
    if language == "python":
        with contextlib.redirect_stdout(io.StringIO()) as output:
            exec(code, variables)
        return output.getvalue()
    ended = subprocess.run(["bash", "-ec", code], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                           check=False)
    assert ended.returncode == 0, f"{code}\n{ended.stdout}"
    return ended.stdout


@pytest.mark.parametrize("page", [DOCS / "tutorial.md", *sorted(DOCS.glob("guides/*.md"))], ids=lambda page: page.stem)
def test_the_page_can_be_followed(page, reference_data, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    if page.name in DOWNLOADS:
        copy, folder = DOWNLOADS[page.name]
        if not (reference_data / copy).exists():
            pytest.skip("there is no reference data")
        shutil.copytree(reference_data / copy, folder, ignore=shutil.ignore_patterns("*.csv"))
    variables, output, checked_lines = {}, "", 0
    for directive, value, language, code in BLOCK.findall(page.read_text()):
        if directive == "file":
            Path(value).write_text(code)
        elif language == "text":
            for line in code.splitlines():
                assert is_printed(line, output), f"The page shows\n{line}\nbut this is printed:\n{output}"
                checked_lines += 1
        elif language in ("sh", "python") and directive != "needs":
            output = run_block(language, code, variables)
    assert checked_lines > 0


def test_lines_with_other_words_or_figures_are_noticed():
    output = "The path is 4.46 m long, has 3 segments\n"
    assert is_printed("The path is 4.50 m long, … segments", output)
    assert not is_printed("The path is 6.84 m long, …", output)
    assert not is_printed("The route is 4.46 m long", output)


def test_the_python_guide_quotes_the_example():
    assert (DOCS.parent / "examples/plot_path.py").read_text() in (DOCS / "guides/python.md").read_text()
