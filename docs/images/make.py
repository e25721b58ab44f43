"""Remakes the README's pictures: a figure, and the first page of the appendix on the fold."""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

from symfish.project.loading import load
from symfish.report.figures.render import save_figure
from symfish.report.pdf import compile_pdf

HERE = Path(__file__).parent
SOURCE = HERE.parents[1] / "derivations" / "makwata-bifurcation.toml"
FIGURE = "phase-plane"
WIDTH = 800


def shrink(source: Path, target: Path) -> None:
    picture = Image.open(source).convert("RGB")
    picture = ImageOps.expand(picture.crop(ImageOps.invert(picture).getbbox()), picture.width // 30, "white")
    picture.thumbnail((WIDTH, 2 * WIDTH), Image.Resampling.LANCZOS)
    picture.quantize(128, Image.Quantize.MAXCOVERAGE).save(target, optimize=True)


def main() -> None:
    derivation = load(SOURCE)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (spec,) = (spec for spec in derivation.figures if spec.id == FIGURE)
        save_figure(derivation, spec, folder / "figure.png")
        shrink(folder / "figure.png", HERE / "phase-plane.png")

        built = HERE.parents[1] / "generated" / SOURCE.stem
        figures = {f"figures/{path.name}": path.read_bytes() for path in (built / "figures").iterdir()}
        (folder / "a.pdf").write_bytes(
            compile_pdf((built / "appendix.tex").read_text(encoding="utf-8"), figures)
        )
        command = ["pdftoppm", "-png", "-r", "200", "-singlefile", "a.pdf", "page"]
        subprocess.run(command, cwd=folder, check=True)
        shrink(folder / "page.png", HERE / "appendix-page.png")


if __name__ == "__main__":
    main()
