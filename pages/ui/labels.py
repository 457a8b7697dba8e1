"""The library's messages name the keys of a study file. On a page they name the fields' labels instead."""

import re

from altcore.saved_work.fields import FIELDS

_IN_MESSAGES = {key: field.label for key, field in FIELDS.items() if re.search("[._]", key)} | {
    "constraints.levels[0]": "Fewest levels",
    "constraints.levels[1]": "Most levels",
    "top_life": "Median life at maximum stress",
    "log_rmse": "RMSE of log life",
}
_CONSTRAINTS = [key.removeprefix("constraints.") for key in FIELDS if key.startswith("constraints.")]
_HINTS = "|".join(["log_rmse", "pool_pilot", "--known", "target.profile", "a stress of null", "factors", *_CONSTRAINTS])
_PATHS = "|".join(map(re.escape, sorted(_IN_MESSAGES, key=len, reverse=True)))


def without_keys(message: str) -> str:
    message = re.sub(rf" \((?:{_HINTS})\)|(?<=\()(?:{_HINTS}), ", "", message)
    message = re.sub(rf"(?<![\w'])(?:{_PATHS})(?![\w'])", lambda found: _IN_MESSAGES[found[0]], message)
    return re.sub(r"(?<=[a-z])\[\d+\](?= is )", "", message)
