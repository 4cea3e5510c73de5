"""gmsh's scripts. One is run as gmsh would run it, but for the commands that save a file or end the session."""

import contextlib
import dataclasses
import os
import re
from pathlib import Path

from ...config.files import decode
from ...errors import InputError
from ..body import too_large
from ..elements import Elements
from ..gmsh_process import GmshFailed, with_gmsh
from .geo_meshing import estimate_cells, mesh_script
from .source import Includes, Source

_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_OUTPUT = re.compile(r'("[^"\n]*")|(?<![\w.])(?:(?:Save|Print)\b(?![.\[]|\s*=)(?:"[^"\n]*"|[^;"])*|Exit\s*\d*\s*);')
_FILE = re.compile(r'\b(Include|Merge|ShapeFromFile\s*\()\s*"([^"\n]*)"')
_COMPUTED_FILE = re.compile(r'\b(?:Include|Merge)\s+[^"\s]|File')
_OWN_FOLDER = re.compile(r"\bCurrentDir(?:ectory)?\b")
_MESHING = re.compile(r"(?<![\w.])Mesh\s+\w+\s*;")
_MARGIN = 2  # by which the estimate must pass the limit


def read(source: Source) -> Elements:
    with contextlib.ExitStack() as scratch:
        originals: dict[str, str] = {}

        def included(file: Path, includes: Includes, until_meshing: bool) -> Path:
            with includes.opened(file) as script:  # gmsh would go on without one that is missing
                return runnable(script, includes, until_meshing)

        def runnable(script: Source, includes: Includes, until_meshing: bool) -> Path:
            """The script itself, or a copy if it has to be changed."""

            def located(match: re.Match[str]) -> str:
                file = script.path.parent / match[2]
                return f'{match[1]} "{included(file, includes, until_meshing) if match[1] == "Include" else file}"'

            copies, given = len(originals), _without(_COMMENT, decode(script.content))
            text = _without(_OUTPUT, _MESHING.split(given)[0] if until_meshing else given)
            moved = _FILE.sub(located, text)
            options = Path(f"{script.path}.opt")  # gmsh reads it after the script that it is given
            has_options = script is includes.first and os.path.isfile(options)
            options = included(options, includes, until_meshing) if has_options else options
            if _is_plain(script) and text == given and len(originals) == copies:
                return script.path
            moved = _OWN_FOLDER.sub(lambda _: f'"{script.path.parent}/"', moved)
            copy = scratch.enter_context(script.copied("script.geo", f"{moved}\n".encode()))
            if has_options:
                Path(f"{copy}.opt").symlink_to(options)
            if _COMPUTED_FILE.search(text):
                _link_neighbours(script.path, copy)
            originals[str(copy)] = script.path.name
            return copy

        source = dataclasses.replace(source, path=source.path.absolute())
        with contextlib.suppress(GmshFailed):  # the true run says what is wrong, if anything is
            trial = runnable(source, Includes(source), until_meshing=True)
            if estimate := with_gmsh(estimate_cells, trial, _MARGIN * source.max_cells):
                raise too_large(source.path, estimate)
        try:
            return with_gmsh(mesh_script, runnable(source, Includes(source), until_meshing=False))
        except GmshFailed as error:
            cause = str(error)
            for copy, name in originals.items():
                cause = cause.replace(copy, name)
            raise InputError(f"gmsh cannot mesh {source.path}: {cause}") from None


def _link_neighbours(script: Path, copy: Path) -> None:
    """So that the copy finds the files whose names it computes."""
    for file in script.parent.iterdir():
        if not file.name.startswith(copy.name):
            copy.with_name(file.name).symlink_to(file)


def _is_plain(script: Source) -> bool:
    """Whether gmsh reads it rightly as it is. Without a last line break, it may silently skip the last command."""
    content = script.content
    return (
        script.path.suffix in (".geo", ".opt")
        and content.isascii()
        and b"\0" not in content
        and content.endswith(b"\n")
    )


def _without(pattern: re.Pattern[str], text: str) -> str:
    """Strings, which are the pattern's first group, and the numbers of the lines are kept."""
    return pattern.sub(lambda match: match[1] or " " + "\n" * match[0].count("\n"), text)
