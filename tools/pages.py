"""Put a generated table into a docs page."""

from pathlib import Path

ROOT = Path(__file__).parent.parent


def replace_section(page, name, text):
    """Replace what stands between `<!-- name -->` and `<!-- /name -->`."""
    start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
    before, rest = (ROOT / page).read_text().split(start)
    (ROOT / page).write_text(f"{before}{start}\n\n{text}\n\n{end}{rest.split(end)[1]}")
