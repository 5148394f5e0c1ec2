"""Compiles the models of `tmb/`, and fits them to the field's data."""

from pathlib import Path

from commands import REFERENCE_DATA, ROOT, call, output_of

SOURCES = Path(__file__).parent / "tmb"


def timed_fits(name: str, tools: Path) -> list[tuple[float, float]]:
    """The maximum and the CPU seconds of each of a few fits. What is compiled stays in `tools`."""
    call(ROOT / "scripts/setup", "tmb")
    text = (SOURCES / f"{name}.tmb").read_text()
    copy = tools / "tmb" / f"{name}.cpp"
    if not copy.exists() or copy.read_text() != text:
        copy.parent.mkdir(parents=True, exist_ok=True)
        copy.with_suffix(".so").unlink(missing_ok=True)
        copy.write_text(text)
    printed = output_of("Rscript", SOURCES / "fit.R", copy, REFERENCE_DATA / f"{name}.csv")
    fits = [line.split() for line in printed.splitlines() if line.startswith("fit ")]
    return [(float(maximum), float(seconds)) for _, maximum, seconds in fits]
