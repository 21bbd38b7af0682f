"""The JSON Schema of a rulebook file, made from the models that check one."""

from functools import cache
from typing import Any

from .rulebook import Heading
from .tables.rules import Rules

Schema = dict[str, Any]


@cache
def key_schemas() -> dict[str, Schema]:
    """The schema of each setting, by `table.key`."""
    schema = Rules.model_json_schema()
    tables = _inlined(schema["properties"], schema["$defs"])
    return {
        f"{name}.{key}": each for name, table in tables.items() for key, each in table.get("properties", {}).items()
    }


def json_schema() -> Schema:
    """Any table may be partial, as in an amendment; only a file that extends nothing has required keys."""
    heading, rules = Heading.model_json_schema(), Rules.model_json_schema()
    properties = _inlined(heading["properties"], heading["$defs"])
    tables = _inlined(rules["properties"], rules["$defs"])
    required = {name: {"required": table.pop("required")} for name, table in tables.items() if "required" in table}
    for table in tables.values():
        table.pop("default", None)
    references = {name: {"$ref": f"#/$defs/{name}"} for name in tables}
    part = tables["parts"].pop("patternProperties", {}).popitem()[1]
    part.update(required=[], properties={key: references.get(key, own) for key, own in part["properties"].items()})
    tables["parts"]["additionalProperties"] = part
    amendment = properties["amendments"]["items"]
    amendment.update(properties=amendment["properties"] | references, additionalProperties=False)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A fallenangel rulebook",
        "type": "object",
        "properties": properties | references,
        "additionalProperties": False,
        "if": {"required": ["extends"]},
        "else": {
            "required": ["index", "name"],
            "if": {"required": ["ladder"], "properties": {"ladder": {"required": ["curve"]}}},  # It holds no bonds.
            "else": {"required": rules["required"], "properties": required},
        },
        "$defs": tables,
    }


def _inlined(node: Any, definitions: Schema) -> Any:
    """A schema with its references written out, and without pydantic's titles."""
    if isinstance(node, list):
        return [_inlined(each, definitions) for each in node]
    if not isinstance(node, dict):
        return node
    whole = definitions[node["$ref"].rpartition("/")[2]] | node if "$ref" in node else node
    return {key: _inlined(value, definitions) for key, value in whole.items() if key not in ("$ref", "title")}
