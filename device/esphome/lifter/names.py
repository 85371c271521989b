"""The names in the exported model, so that a configuration's slips are caught before it is built."""

import difflib
import json
from pathlib import Path
from typing import Any

import esphome.config_validation as cv

NAMES: dict[str, Any] = json.loads(Path(__file__).with_name("names.json").read_text(encoding="utf-8"))
# ESPHome's YAML reads each of these as a boolean.
SPELLINGS = {True: ("true", "on", "yes"), False: ("false", "off", "no")}


def index_of(names: list[str], wanted: object, what: str) -> int:
    lowered = [name.casefold() for name in names]
    text = str(wanted)
    if text in names:
        return names.index(text)
    for spelling in SPELLINGS[wanted] if isinstance(wanted, bool) else (text.casefold(),):
        if spelling in lowered:
            return lowered.index(spelling)
    nearest = difflib.get_close_matches(text, names, n=1, cutoff=0)
    cure = f'The nearest is "{nearest[0]}".' if nearest else "It has none."
    raise cv.Invalid(f'The model has no {what} "{text}". {cure}')


def intent_name(wanted: object) -> str:
    return str(NAMES["intents"][index_of(NAMES["intents"], wanted, "intent")])


def group_name(wanted: object) -> str:
    return str(NAMES["groups"][index_of(NAMES["groups"], wanted, "group")])


def phrase_name(wanted: object) -> str:
    return str(NAMES["phrases"][index_of(NAMES["phrases"], wanted, "wake phrase")])


def slot_index(wanted: object) -> int:
    return index_of([slot["name"] for slot in NAMES["slots"]], wanted, "slot")


def slot_values(config: object) -> dict[str, str]:
    """Each slot's name and value, as the component spells them."""
    if not isinstance(config, dict):
        raise cv.Invalid('Write "slot: value" lines below it.')
    values = {}
    for name, wanted in config.items():
        slot = NAMES["slots"][slot_index(name)]
        if slot["numeric"]:
            values[slot["name"]] = f"{cv.float_(wanted):.10g}"
        else:
            values[slot["name"]] = slot["values"][index_of(slot["values"], wanted, f"value of {name} called")]
    return values
