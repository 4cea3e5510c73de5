"""Makes a conda environment where there is no conda: with_rattler.py PREFIX DOWNLOADS SPEC..."""

from __future__ import annotations

import asyncio
import os
import re
import sys
from pathlib import Path

_SETTINGS = ("~/.condarc", "~/.conda/.condarc", "~/.config/conda/.condarc", "/etc/conda/.condarc", "/etc/conda/condarc")


def mirror() -> str | None:
    """Where conda's settings put conda-forge, by `custom_channels` or `channel_alias`. rattler does not read them."""
    if alias := os.environ.get("CONDA_CHANNEL_ALIAS"):
        return alias
    for name in filter(None, (os.environ.get("CONDARC"), *_SETTINGS)):
        path = Path(name).expanduser()
        text = path.read_text("utf-8") if os.access(path, os.R_OK) else ""
        for key in (r"[ \t]+conda-forge", "channel_alias"):
            if found := re.search(rf"^{key}:[ \t]*[\"']?(\w+://[^\s\"']+)", text, re.MULTILINE):
                return found[1]
    return None


async def create(prefix: str, downloads: Path, specs: list[str]) -> None:
    import rattler

    alias = mirror()
    channel = rattler.Channel("conda-forge", rattler.ChannelConfig(alias.rstrip("/") + "/") if alias else None)
    records = await rattler.solve(
        [channel],
        [spec.replace("=", " ").replace(" ", " ==", 1) for spec in specs],  # its form is: name ==version build
        gateway=rattler.Gateway(cache_dir=downloads / "index"),
        virtual_packages=rattler.VirtualPackage.detect(),
    )
    await rattler.install(records, prefix, cache_dir=downloads / "packages", show_progress=False)


if __name__ == "__main__":
    asyncio.run(create(sys.argv[1], Path(sys.argv[2]), sys.argv[3:]))
    os._exit(0)  # rattler's threads can crash the interpreter as it shuts down
