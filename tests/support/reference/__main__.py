from .pages import GENERATED

for path, text in GENERATED.items():
    path.write_text(text(), encoding="utf-8")
