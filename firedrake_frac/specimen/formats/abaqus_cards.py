"""The text of an Abaqus deck: keywords, each with its options and its lines of data."""

import dataclasses
import difflib
import functools
import io
import itertools
import os
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np

from ...config.files import decode
from ...errors import InputError, suggest
from .abaqus_keywords import keyword_names, keywords_meant, meanings, options_of
from .source import Includes, Source

# Each begins at a line break, which is far quicker to search for than the start of a line.
_COMMENT = re.compile(r"\n[ \t]*\*\*[^\n]*")
_KEYWORD = re.compile(r"\n[ \t]*\*([^\n]*)")
_LINE_OF_WORDS = re.compile(r"\s*([A-Za-z][^\n]*)")
_FIELD = re.compile(r'(?:"[^"]*"|[^,"])+')
_NAMES_IN_DATA = ("nset", "elset", "surface")
_LARGEST_NUMBER = 2**31 - 1  # of a node or an element


@dataclasses.dataclass(frozen=True)
class Card:
    path: Path
    keyword: str  # as `abaqus_keywords` lists it
    written: str  # the keyword as the deck has it
    options: tuple[tuple[str, str], ...]  # likewise, each with its value
    data: str = ""

    def fault(self, problem: str) -> InputError:
        return InputError(f"{self.path}: {self.title} {problem}")

    @property
    def title(self) -> str:
        return f"*{self.written if self.keyword.endswith('…') else self.keyword}"[:60].upper()

    @functools.cached_property
    def parameters(self) -> dict[str, str]:
        """The options by their full names."""
        return self.check_options()

    def check_options(self) -> dict[str, str]:
        """Refuses one that is not understood."""
        known = options_of(self.keyword)
        found: dict[str, str] = {}
        for word, value in self.options:
            if len(names := meanings(word, known)) != 1:
                choices = [name.upper() for name in names or known]
                mend = suggest(word.upper(), choices) if choices else "it takes none"
                raise self.fault(f"has the option {word.upper():.40}, which is not understood; {mend}")
            if value and not known[names[0]]:
                raise self.fault(f"has {word.upper():.40}={value:.40}, but {names[0].upper()} takes no value")
            if found.setdefault(names[0], value) != value:
                raise self.fault(f"has the option {names[0].upper()} twice; keep one")
        return found

    def required(self, name: str) -> str:
        if not (value := self.parameters.get(name)):
            raise self.fault(f"lacks {name.upper()}=; the file is truncated or damaged")
        return value

    def choice(self, name: str, values: Sequence[str]) -> str:
        """The value of an option, in full. The first is the default."""
        if len(found := meanings(given := self.parameters.get(name, values[0]), values)) != 1:
            raise self.fault(
                f"has {name.upper()}={given.upper():.40}; only {' or '.join(map(str.upper, values))} is read"
            )
        return found[0]

    def lines(self) -> Iterator[list[str]]:
        """The fields of each line that has any."""
        return (fields for fields in map(_fields, self.data.split("\n")) if any(fields))

    def integers(self) -> np.ndarray:
        try:
            numbers = np.fromstring(self.data.replace(",", " ").strip(), np.int64, sep=" ")
        except ValueError:
            word = next((field for line in self.lines() for field in line if field and not field.isdecimal()), "")
            raise self.fault(f"has {word[:40]!r} in place of a whole number") from None
        return self.as_labels(numbers)

    def as_labels(self, numbers: np.ndarray) -> np.ndarray:
        if (is_bad := ~((numbers >= 0) & (numbers <= _LARGEST_NUMBER) & (numbers == np.round(numbers)))).any():
            raise self.fault(f"has {numbers[is_bad][0]:g} in place of the number of a node or an element")
        return numbers.astype(np.int64, copy=False)

    def table(self, width: int) -> np.ndarray:
        """The first numbers of each line. Those left out are 0."""
        try:
            text = io.StringIO(self.data)
            rows = np.loadtxt(text, delimiter=",", ndmin=2) if self.data else np.empty((0, width))
        except ValueError:
            padded = ([*line, *[""] * width][:width] for line in self.lines())
            rows = np.array([list(map(self._number, line)) for line in padded]).reshape(-1, width)
        return np.pad(rows[:, :width], ((0, 0), (0, max(0, width - rows.shape[1]))))

    def placement(self, widths: tuple[int, int]) -> list[np.ndarray]:
        """The numbers of up to two lines that differ in meaning, so that one of bare commas counts too."""
        lines = [_fields(line) for line in self.data.split("\n") if line.strip()]
        lines = [line for index, line in enumerate(lines) if any(map(any, lines[index : index + 3]))]
        if len(lines) == 1 and len(lines[0]) > widths[0] and not self.data.partition("\n")[0].strip():
            lines.insert(0, [])  # the first line is empty
        rows = [np.array(list(map(self._number, line))) for line in lines]
        if len(rows) > 2 or any(row[width:].any() for row, width in zip(rows, widths, strict=False)):
            raise self.fault(f"takes a line of up to {widths[0]} numbers, and then perhaps one of {widths[1]}")
        if not all(np.isfinite(row).all() for row in rows):
            raise self.fault("has coordinates that are not numbers")
        return [np.pad(row, (0, width))[:width] for row, width in zip(rows, widths, strict=False)]

    def _number(self, field: str) -> float:
        try:
            return float(field.lower().replace("d", "e") or 0)
        except ValueError:
            raise self.fault(f"has {field[:40]!r} in place of a number") from None


def _fields(line: str) -> list[str]:
    return [field.strip().replace('"', "") for field in line.rstrip(", \t").split(",")]


def read_cards(deck: Source, needed: Collection[str]) -> list[Card]:
    """Those of the model, and the first *STEP, at which it ends. `needed` are the keywords that the caller heeds."""
    cards: list[tuple[Card, list[str]]] = []
    for piece in _pieces(deck, Includes(deck), {*needed, "include", "step"}):
        if isinstance(piece, Card):
            cards.append((piece, []))
            if piece.keyword == "step":
                break
        elif cards:
            cards[-1][1].append(piece)
    return [dataclasses.replace(card, data="".join(data)[1:].rstrip()) for card, data in cards]


def _pieces(source: Source, includes: Includes, needed: set[str]) -> Iterator[Card | str]:
    """Keyword lines and the data between them, with each included file in its place."""
    text, position = _COMMENT.sub("", "\n" + decode(source.content)), 0
    while match := _KEYWORD.search(text, position):
        yield text[position : match.start()]
        card, position = _card(source.path, match, needed)
        if card and card.keyword != "include":
            yield card
        if card and card.keyword in needed and "input" in options_of(card.keyword):
            name = card.required("input") if card.keyword == "include" or "input" in card.parameters else None
            if name:
                with includes.opened(_located(name, source.path, includes.first.path)) as included:
                    yield from _pieces(included, includes, needed)
    yield text[position:]


def _card(path: Path, match: re.Match[str], needed: set[str]) -> tuple[Card | None, int]:
    """And where its keyword line ends. A star with no word behind it is no card."""
    line, end = match[1], match.end()
    written, _, rest = line.partition(",")
    if not re.search(r"[^\W_]", line):
        return None, end
    keyword, fields = _keyword(path, written.strip(), needed), _FIELD.findall(rest)
    # The line goes on after a last comma, but some programs write that comma before the data too.
    while line.rstrip().endswith(",") and (more := _LINE_OF_WORDS.match(match.string, end)):
        if not _are_options(keyword, line := more[1]):
            break
        fields += _FIELD.findall(line)
        end = more.end()
    pairs = (field.partition("=") for field in fields if field.strip())
    options = tuple((name.strip(), value.strip().replace('"', "")) for name, _, value in pairs)
    return Card(path, keyword, written.strip(), options), end


def _keyword(path: Path, word: str, needed: set[str]) -> str:
    if not (found := keywords_meant(word)):
        close = difflib.get_close_matches(word.lower(), keyword_names(), n=1, cutoff=0.75)
        mend = f"did you mean *{close[0].upper()}?" if close else "if it changes neither, take it out of a copy"
        raise InputError(f"{path}: *{word.upper():.40} is not understood, and may change the mesh or material; {mend}")
    if len(found) > 1 and needed.intersection(found):
        first, second = itertools.islice(sorted(found, key=lambda keyword: keyword not in needed), 2)
        raise InputError(f"{path}: *{word.upper()} may be *{first.upper()} or *{second.upper()}; write it in full")
    return found[0]


def _are_options(keyword: str, line: str) -> bool:
    """As against the names of sets."""
    words = [word for word in _fields(line) if word]
    flags = [name for name, takes_value in options_of(keyword).items() if not takes_value]
    return (
        keyword not in _NAMES_IN_DATA or "=" in line or all(len(word) > 2 and meanings(word, flags) for word in words)
    )


def _located(name: str, source: Path, deck: Path) -> Path:
    """Beside the deck or the file that names it. Decks from Windows have backslashes, and ignore case."""
    name = name.strip("'").replace("\\", "/")
    paths = itertools.chain(
        [deck.parent / name, source.parent / name],
        (file for file in source.parent.iterdir() if file.name.lower() == Path(name).name.lower()),
    )
    return next(filter(os.path.exists, paths), deck.parent / name)
