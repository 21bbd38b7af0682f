"""The manual's list of rulebook keys. `python -m support.rulebook_keys` rewrites it, and the committed schema."""

from fallenangel import Database
from fallenangel.engine.rulebook.tables.rules import Rules
from fallenangel.engine.rulebook.text import inline

from .commands import run
from .paths import ROOT

PAGE, SCHEMA = ROOT / "docs" / "reference" / "rulebooks.md", ROOT / "docs" / "rulebook.schema.json"
START = "### The heading\n"
MOST_CHOICES = 12


def key_tables():
    schema = Database().rulebook_schema()
    heading = {key: each for key, each in schema["properties"].items() if key not in schema["$defs"]}
    lines = [START, "| Key | Meaning |", "|---|---|", *(f"| `{key}` | {meaning(heading[key])} |" for key in heading)]
    for name, table in schema["$defs"].items():
        lines += ["", f"### `[{name}]`", "", meaning(table), "", "| Key | Default | Meaning |", "|---|---|---|"]
        if name == "parts":
            lines[-2:] = ["See [An index of several parts](#an-index-of-several-parts)."]
            continue
        fields = Rules.model_fields[name].annotation.model_fields
        lines += [f"| `{k}` | {default(fields[k])} | {meaning(each)} |" for k, each in table["properties"].items()]
    return "\n".join(lines) + "\n"


def default(field):
    if field.is_required():
        return "required"
    return "none" if field.default is None else f"`{inline(field.default)}`"


def meaning(schema):
    text = " ".join(schema.get("description", "").split())
    kinds = [schema, schema.get("items", {}), *schema.get("anyOf", ())]
    choices = [f"`{choice}`" for kind in kinds for choice in kind.get("enum", ())]
    if len(choices) <= MOST_CHOICES and any(choice not in text for choice in choices):
        text += f" Values: {', '.join(choices)}."
    return text.strip()


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text(encoding="utf-8").partition(START)[0] + key_tables(), encoding="utf-8")
    SCHEMA.write_text(run("rulebook", "schema").out, encoding="utf-8")
