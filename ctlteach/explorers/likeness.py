"""What each live explorer shows, left where the server's save hook can paint it.

The kernel only writes down the scenes. Painting is left to a process that the hook starts, and
so costs the kernel nothing, and works even when the kernel has gone.
"""

import json
import os
import secrets
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ctlteach._files import write_whole

# The server sets this, to a private folder that lasts as long as it does.
FOLDER_VARIABLE = "CTLTEACH_LIKENESSES"
WIDGET = "application/vnd.jupyter.widget-view+json"
# In the text of every output of ours that needs its kernel.
INVITATION = "(run this cell to make it live)"
_NOTE = "A picture of this explorer as you left it. To make it live, choose Run > Run All Cells."


def is_wanted() -> bool:
    return bool(os.environ.get(FOLDER_VARIABLE))


def _path(model_id: str, suffix: str) -> Path:
    return Path(os.environ[FOLDER_VARIABLE], model_id + suffix)


def announced(bundle: dict[str, Any]) -> dict[str, Any]:
    """A widget's MIME bundle, claimed as ours: a saved notebook keeps all of it but the widget.

    It also says which kernel and cell is showing the widget, for a reloaded page to find it again.
    """
    if INVITATION not in bundle["text/plain"]:
        bundle = bundle | {"text/plain": f"{bundle['text/plain']} {INVITATION}"}
    # Showing it matters more than finding it again.
    with suppress(Exception):
        if is_wanted():
            _announce(bundle)
    return bundle


def _announce(bundle: dict[str, Any]) -> None:
    from ipykernel.connect import get_connection_file
    from IPython import get_ipython

    shell: Any = get_ipython()
    request = shell.get_parent()
    showing = {
        "bundle": bundle,
        "process": os.getpid(),
        "kernel": Path(get_connection_file()).stem.removeprefix("kernel-"),
        "cell": request["metadata"].get("cellId"),
        "run": request["header"]["msg_id"],
        "at": time.time(),
    }
    write_whole(_path(secrets.token_hex(8), ".shown"), json.dumps(showing).encode(), durable=False)


def _kinds() -> Any:
    from ctlteach.explorers.plain import kinds_among
    from ctlteach.views import scene

    return kinds_among(vars(scene).values())


def leave(
    model_id: str, scenes: Sequence[Any], caption: Sequence[str], layout: Any, text: str
) -> None:
    from ctlteach.explorers.plain import to_plain

    layout = layout(scenes) if callable(layout) else layout
    drawn = to_plain(tuple(scenes), _kinds(), roughly=True)
    likeness = {"scenes": drawn, "caption": caption, "layout": layout, "text": text}
    write_whole(_path(model_id, ".json"), json.dumps(likeness).encode(), durable=False)


def _paint(source: Path, target: Path) -> None:
    from ctlteach.explorers.plain import from_plain
    from ctlteach.views.still import paint

    likeness = json.loads(source.read_bytes())
    scenes = from_plain(likeness["scenes"], _kinds())
    picture = paint(scenes, [*likeness["caption"], _NOTE], likeness["layout"])
    write_whole(target, picture.png(), durable=False)


if __name__ == "__main__":
    for source, target in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
        try:
            _paint(Path(source), Path(target))
        except Exception as error:  # One odd scene must not cost the others their pictures.
            print(f"{source}: {error!r}", file=sys.stderr)
