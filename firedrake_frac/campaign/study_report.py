"""Writes a study's figures and verdicts into its folder."""

import dataclasses

from ..config.section import build
from ..config.study import Study, Where
from ..results.page import Block
from ..results.plotting import render, styled
from ..results.storage import csv_text, write_atomically, write_json
from .claims import Selected, judge
from .study import matches
from .study_figures import draw
from .sweep import Sweep

CLAIMS, FIGURES = "claims.json", "figures"


def study_blocks(sweep: Sweep) -> list[Block]:
    study, cases = build(Study, sweep.study), list(zip(sweep.members, sweep.runs, strict=True))

    def select(where: Where | None) -> Selected:
        return [case for case in cases if matches(case[0], where)]

    verdicts = [judge(claim, select(claim.where)) for claim in study.claims]
    claims = [dataclasses.asdict(verdict) for verdict in verdicts]
    heading = {"title": study.title, "description": study.description}
    write_json(sweep.folder / CLAIMS, heading | {"claims": claims, "warnings": sweep.warnings})
    blocks = [Block(text=study.description)]
    if verdicts:
        blocks.append(
            Block("Claims", table=[["Claim", "Result", "Numbers"], *([v.claim, v.word, v.evidence] for v in verdicts)])
        )
    (sweep.folder / FIGURES).mkdir(exist_ok=True)
    for name, plot in (study.figures or {}).items():
        with styled():
            if drawn := draw(plot, select(plot.where)):
                figure, table = drawn
                files = {
                    "png": render(figure, dpi=200),
                    "pdf": render(figure, "pdf", dpi=300),
                    "csv": csv_text(table).encode(),
                }
                for ending, content in files.items():
                    write_atomically(sweep.folder / FIGURES / f"{name}.{ending}", content)
                blocks.append(Block(plot.caption, image=render(figure)))
    return blocks
