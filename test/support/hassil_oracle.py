"""Says what hassil makes of sentences. It reads one JSON request, and prints one JSON reply.

{"intents": {...}, "sentences": [...], "area": ..., "namesFirst": ...} gives each sentence's meaning, or null.
{"checkout": FOLDER} gives one house with all the names of that repository's English tests, and their sentences' meanings.
"""

import importlib
import json
import sys
from pathlib import Path
from typing import Any

import yaml
from hassil import Intents, recognize_best

Json = dict[str, Any]


def meanings(request: Json) -> list[Json | None]:
    intents = Intents.from_dict(request["intents"])
    context = {"area": request["area"]} if request.get("area") else None
    best = "name" if request.get("namesFirst") else None
    results = (recognize_best(text, intents, intent_context=context, best_slot_name=best) for text in request["sentences"])
    return [
        {
            "intent": result.intent.name,
            "slots": {name: entity.value for name, entity in result.entities.items()},
            "wildcard": any(entity.is_wildcard for entity in result.entities_list),
        }
        if result
        else None
        for result in results
    ]


def load(path: Path) -> Json:
    loaded: Json = yaml.safe_load(path.read_text(encoding="utf-8"))
    return loaded


def checkout_intents(root: Path) -> Json:
    """The shorthands are expanded by the repository's own code."""
    sys.path.insert(0, str(root))
    util = importlib.import_module("script.intentfest.util")
    schema = load(root / "intents.yaml")
    merged: Json = {**load(root / "sentences/en/_common.yaml"), "intents": {}, "lists": {}, "expansion_rules": {}}
    for pattern, key in (("lists/*.yaml", "lists"), ("lists/en/*.yaml", "lists"), ("rules/en/*.yaml", "expansion_rules")):
        for path in sorted(root.glob(pattern)):
            merged[key].update(load(path)[key])
    for name, intent in schema.items():
        for combination, details in intent["slot_combinations"].items():
            path = root / "sentences/en" / name / f"{combination}.yaml"
            for block in util.partition_speech_to_phrase(load(path)["data"])[0] if path.exists() else []:
                slots, context = util.resolve_domain_context(block, details)
                data = {"sentences": block["sentences"], "slots": slots, "requires_context": context}
                merged["intents"].setdefault(name, {"data": []})["data"].append(data)
    return merged


def checkout_tests(root: Path) -> Json:
    files = [load(path) for path in sorted(root.glob("tests/en/*/*.yaml"))]
    entities = sorted({(entity["name"], entity["domain"]) for file in files for entity in file.get("entities") or []})
    areas, floors = (sorted({one["name"] for file in files for one in file.get(key) or []}) for key in ("areas", "floors"))
    sentences = [text for file in files for test in file["tests"] for text in test["sentences"]]
    intents = checkout_intents(root)
    intents["lists"] |= {
        "name": {"values": [{"in": name, "out": name, "context": {"domain": domain}} for name, domain in entities]},
        "area": {"values": areas},
        "floor": {"values": floors},
    }
    return {
        "house": {
            "entities": [{"name": name, "domain": domain} for name, domain in entities],
            "areas": [{"name": name, "context_area": name == areas[0]} for name in areas],
            "floors": floors,
        },
        "sentences": sentences,
        "meanings": meanings({"intents": intents, "sentences": sentences, "area": areas[0], "namesFirst": True}),
    }


def main() -> None:
    request = json.load(sys.stdin)
    json.dump(checkout_tests(Path(request["checkout"])) if "checkout" in request else meanings(request), sys.stdout)


if __name__ == "__main__":
    main()
