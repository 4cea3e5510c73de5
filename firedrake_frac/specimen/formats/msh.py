"""gmsh's .msh format. gmsh reads it; here is what its reader would pass over without a word."""

import re
from pathlib import Path

from ...config.files import decode
from ...errors import InputError
from ..elements import Elements
from ..gmsh_model import read_by_element, read_by_entity
from ..gmsh_process import GmshFailed, with_gmsh
from .source import Source

_HEADER = re.compile(rb"(?:\$Comments\n.*?\$EndComments\n)?\$MeshFormat\s+(?P<major>\d)\S*\s+(?P<binary>\d)", re.DOTALL)
_FORMAT_1 = b"$NOD\n"
_HEAD_BYTES = 100_000
_ANNOUNCED = re.compile(rb"\n\$(?:Elements|ELM)\r?\n(?:\d+ )?(\d{1,30})")
_ANNOUNCED_IN_BYTES = re.compile(rb"\n\$Elements\n.{8}(.{8})", re.DOTALL)
_NAMES = re.compile(rb"\n\$PhysicalNames\s+\d+(.*?)\$EndPhysicalNames", re.DOTALL)
_NAME = re.compile(r'^\s*(?:([0-3])[ \t]+)?(\d+)[ \t]+"(.*)"', re.MULTILINE)  # format 2.0 gives no dimension
_ELEMENT_COUNT = re.compile(rb"\n\$(?:Elements|ELM)\s+(\d+)\s*?\n")
_SIGN_OF_ENTITY = re.compile(rb"^((?:\S+[ \t]+){4})-", re.MULTILINE)


def is_msh(content: bytes) -> bool:
    """Whatever the file is called."""
    return decode(content[:_HEAD_BYTES]).lstrip().startswith(("$MeshFormat", "$Comments", "$NOD"))


def read(source: Source) -> Elements:
    path, content = source.path, source.content
    header = _HEADER.match(content)
    source.check_count(_announced(content, bool(header and header["major"] == b"4" and header["binary"] == b"1")))
    if not header or header["binary"] == b"0":
        content = _tidied(content)
    header = _HEADER.match(content)
    if not (header or content.startswith(_FORMAT_1)):  # gmsh would run it as a script
        raise InputError(f"{path} is not a gmsh mesh; if it is a gmsh script, let its name end in .geo")
    count, end = _ELEMENT_COUNT.search(content), b"$EndElements" if header else b"$ENDELM"
    if not re.search(rb"(?i)\$End\w+\s*$", content[-100:]) or end not in content:
        raise InputError(f"{path} is truncated, or holds no elements; save it again")
    is_format_2, is_text = not header or header["major"] in b"12", not header or header["binary"] == b"0"
    if is_format_2 and is_text and count:
        content = _renumbered(path, content, count, content.find(end, count.end()))
    elements = _read(source, content, is_format_2)
    found = sum(map(len, elements.by_shape.values()))
    if is_format_2 and not is_text and count and found < int(count[1]):
        raise InputError(f"{path} gives several elements the same number; number each once, or save it as text")
    return elements


def _announced(content: bytes, is_binary: bool) -> int:
    """The number of elements, or 0 if it cannot be told at a glance. Format 4 first counts their blocks."""
    if is_binary:
        found = _ANNOUNCED_IN_BYTES.search(content)
        return min(int.from_bytes(found[1], "little"), int.from_bytes(found[1], "big")) if found else 0
    return int(found[1]) if (found := _ANNOUNCED.search(content)) else 0


def _tidied(content: bytes) -> bytes:
    lines = (line.strip() for line in decode(content).split("\n"))
    return "".join(f"{line}\n" for line in lines if line).encode()


def _renumbered(path: Path, content: bytes, count: re.Match[bytes], end: int) -> bytes:
    """Of elements with one number gmsh keeps the last. It skips those past the count, or of a negative entity."""
    lines = _SIGN_OF_ENTITY.sub(rb"\1", content[count.end() : end]).splitlines()
    if len(lines) != int(count[1]):
        raise InputError(f"{path} is damaged: it announces {int(count[1])} elements, and lists {len(lines)}")
    numbered = (b"%d%s\n" % (number, line.lstrip(b"0123456789")) for number, line in enumerate(lines, start=1))
    return b"".join([content[: count.end()], *numbered, content[end:]])


def _group_names(content: bytes) -> dict[tuple[int, int], str]:
    """By dimension and number. gmsh cuts a long name, drops a repeated one, and hands over only UTF-8."""
    section = _NAMES.search(content)
    return {
        (dim, int(number)): name
        for stated, number, name in _NAME.findall(decode(section[1]) if section else "")
        for dim in ([int(stated)] if stated else range(4))
    }


def _read(source: Source, content: bytes, by_element: bool) -> Elements:
    # gmsh picks its reader by the file's ending, and would run a script that lies beside the file.
    with source.copied("mesh.msh", content) as copy:
        try:
            return with_gmsh(read_by_element if by_element else read_by_entity, str(copy), _group_names(content))
        except GmshFailed as error:
            cause = str(error).replace(str(copy), source.path.name)
            raise InputError(f"{source.path} is damaged or incomplete: {cause or 'gmsh cannot read it'}") from None
