"""Results go to standard output; progress and warnings go to standard error."""

import json
import math
import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from altcore.monitor import Monitor, Progress
from altcore.reporting.content import Block, Text
from altcore.reporting.formats.terminal import render_text


def emit(args: Namespace, values: dict[str, Any], blocks: Iterable[Block]) -> None:
    shown = []
    for block in blocks:
        if isinstance(block, Text) and block.role == "warning":
            tell(f"Warning: {block.text}")
        else:
            shown.append(block)
    print(json.dumps(_finite(values), indent=1) if args.json else render_text(shown))


def tell(text: str) -> None:
    print(render_text([Text(text)]), file=sys.stderr)


def progress() -> Monitor:
    said = set()

    def note(step: Progress) -> None:
        if step.message not in said:
            said.add(step.message)
            tell(step.message)

    return Monitor(note)


def _finite(value: Any) -> Any:
    """JSON has no infinity."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
