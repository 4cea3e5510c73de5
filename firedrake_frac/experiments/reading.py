"""The account of how a curve was read, for the user to check."""

import dataclasses
from typing import Any


@dataclasses.dataclass
class Reading:
    file: str = ""
    specimen: str = ""  # if the file has several
    rows: int = 0
    lines: str = ""
    columns: list[str] = dataclasses.field(default_factory=list)
    sense: str = ""  # tension or compression, and why
    turned: list[str] = dataclasses.field(default_factory=list)  # the quantities whose sign was
    remarks: list[str] = dataclasses.field(default_factory=list)
    left_out: list[str] = dataclasses.field(default_factory=list)
    warnings: list[str] = dataclasses.field(default_factory=list)
    faults: list[str] = dataclasses.field(default_factory=list)  # the warnings that spoil a fit to it
    assumes_unit: bool = False  # of the load

    @property
    def sign(self) -> str:
        return self.sense + f", with the sign of the {' and the '.join(self.turned)} turned" * bool(self.turned)

    def summary(self) -> dict[str, Any]:
        names = ("file", "rows", "lines", "columns", "sign", "remarks", "left_out")
        return {name: getattr(self, name) for name in names}

    def __str__(self) -> str:
        parts = [f"read {self.rows} rows ({self.lines})", ", ".join(self.columns), self.sign, *self.remarks]
        parts += [f"left out: {'; '.join(self.left_out)}"] * bool(self.left_out)
        return f"{self.file}{f' [{self.specimen}]' * bool(self.specimen)}: {'; '.join(parts)}"
