"""A user's own index: files that extend others, `--set`, and the `rulebook` commands."""

import json
import tomllib
from pathlib import Path

import jsonschema_rs
import pytest

from fallenangel import Database, UsageError, Variant
from fallenangel.app.api.open_log import rulebook
from fallenangel.engine.rulebook.patterns import patterned
from fallenangel.replay import rulebooks
from fallenangel.replay.rulebooks import FALLEN_ANGELS, SHIPPED, load_rulebook
from support.commands import HARBOR, run
from support.paths import ROOT
from support.shipped import SAMPLE

SMALLER = "universe.minimum_amount.USD=300m"
NOTE = "This is a variant of iboxx-usd, with universe.minimum_amount.USD = 300_000_000."


def saved(text, name="mine.toml"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def over_time(book, key):
    table, name = key.split(".")
    return [getattr(getattr(rules, table), name) for rules in book.versions]


def test_a_key_that_a_file_sets_holds_throughout_and_other_amendments_stand():
    book = load_rulebook(saved('extends = "ftse-tw-select"\nuniverse.countries = ["GB"]'))
    assert over_time(book, "universe.countries") == [("GB",)] * 3
    assert over_time(book, "weights.pool_scores") == [False, True, True]
    assert {"universe.countries", "life.months"} & {each.key for each in book.assumptions} == {"life.months"}


def test_a_files_amendment_overrides_the_bases_later_ones():
    amendment = '[[amendments]]\nprofile = "2024-01"\nnote = "Britain."\nuniverse.countries = ["GB"]'
    book = load_rulebook(saved(f'extends = "ftse-tw-select"\n{amendment}'))
    assert over_time(book, "universe.countries") == [("US", "CA")] * 3 + [("GB",)]


def test_a_file_extends_one_beside_it_and_unsets_a_key():
    saved('extends = "ftse-tw"\nindex = "base"\nlife.months = 6', "books/base.toml")
    book = load_rulebook(saved('extends = "base.toml"\nindex = "a"\nunset = ["weights.issuer_cap"]', "books/a.toml"))
    assert (book.versions[0].life.months, book.versions[0].weights.issuer_cap, book.varied) == (6, None, None)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[weights]\n\nisuer_cap = 1", "line 4: weights.isuer_cap: there is no such key. Did you mean issuer_cap"),
        ("[life]\nissuer_cap = 0.1", "Did you mean weights.issuer_cap?"),
        ("[wieghts]\nissuer_cap = 0.1", "line 2: wieghts: there is no such key. Did you mean weights"),
        ("weights.issuer_cap = 3", "line 2: weights.issuer_cap: expected less than or equal to 1; found 3"),
        ("\nlif.months = 3", "line 3: lif: there is no such key. Did you mean life"),
        ('index = "My Index"', "line 2: index: expected lower-case letters"),
        ("life = 3", "line 2: life: expected a table"),
        ('unset = ["life.month"]', "line 2: unset: life.month: there is no such key. Did you mean months"),
        ('unset = ["rating.method"]', "rating.method: it is required"),
        ('[[amendments]]\nprofile = "2030-01"\nnote = ""\nlife.months = -1', "line 5: life.months"),
    ],
)
def test_check_names_the_line_the_key_and_the_problem(text, complaint):
    status, out, err = run("rulebook", "check", saved(f'extends = "iboxx-usd"\n{text}'))
    assert (status, out) == (1, "")
    assert complaint in err


@pytest.mark.parametrize(
    ("base", "complaint"),
    [("other.toml", "mine.toml -> other.toml -> mine.toml"), ("ibox-usd", "Did you mean iboxx-usd"), ("\\u0000", "")],
)
def test_a_circle_or_a_missing_base_fails_the_check(base, complaint):
    saved('extends = "mine.toml"', "other.toml")
    status, _, err = run("rulebook", "check", saved(f'extends = "{base}"'))
    assert status == 1
    assert "line 1: extends: " in err
    assert complaint in err


@pytest.mark.parametrize("rules", ["historical", "current"])
@pytest.mark.parametrize("index", [*SAMPLE, Variant("ftse-tw", [SMALLER, 'methodology=A "guide"\x7f'])], ids=str)
def test_what_is_shown_reads_back_to_the_same_digest(index, rules):
    shown = Database().rulebook(index, rules=rules)
    assert load_rulebook(saved(shown.toml)).digest == shown.digest == rulebook(index, rules).digest


def test_an_assumption_is_shown_beside_its_key():
    assert 'whatever the mean would be.\nmethod = "mean"\n' in run("rulebook", "show", "iboxx-usd").out


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("weights.issuer_cap=2.9%", 0.029),
        ("weights.issuer_cap=", None),
        ("weights.issuer_cap=none", None),
        ("schedule.late_removals=none", "none"),
        ("weights.pool_scores=false", False),
        ("rating.worst=B-", "B-"),
        ("universe.countries=NO, US", ("NO", "US")),
        ("universe.countries=[]", ()),
        ("universe.markets=[144a]", ("144a",)),
        ("weights.tilts=[0,1.5],[7,1]", ((0, 1.5), (7, 1))),
        ("universe.minimum_amount=EUR=1.5bn", {"EUR": 1_500_000_000}),
    ],
)
def test_a_setting_is_read_as_its_key_takes_it_and_holds_throughout(setting, value):
    values = over_time(rulebook(Variant("ftse-tw-select", [setting]), "historical"), setting.partition("=")[0])
    assert values == [value] * len(values)


def test_one_entry_changes_in_every_amendment_and_leaves_the_others():
    amendment = '[[amendments]]\nprofile = "2030-01"\nnote = ""\nuniverse.minimum_amount = { USD = 1, EUR = 2 }'
    book = rulebook(Variant(saved(f'extends = "ftse-tw"\n{amendment}'), [SMALLER]), "historical")
    assert over_time(book, "universe.minimum_amount")[-2:] == [{"USD": 3e8}, {"USD": 3e8, "EUR": 2}]


@pytest.mark.parametrize(
    ("setting", "complaint"),
    [
        ("issuer_cap=0.1", "Did you mean weights.issuer_cap?"),
        ("life.month=6", "Did you mean months"),
        ("life.months", "expected KEY=VALUE"),
        ("life.months=soon", 'life.months: expected a valid integer; found "soon"'),
        ("life.months.USD=1", "has no entries"),
        ("methodology=\udcff", "expected UTF-8 text"),
        ("universe.minimum_amount.usd=", "at least one currency"),
        ("life=1", "it is a table"),
    ],
)
def test_a_bad_setting_is_a_usage_error(setting, complaint):
    status, _, err = run("profile", "iboxx-usd", "--as-of", "2020-06", "--set", setting)
    assert status == 2
    assert complaint in err


@pytest.mark.parametrize(
    "query",
    [
        *(f"{name} iboxx-usd --as-of 2020-06" for name in ("profile", "state", "watch", "statistics", "contributions")),
        *(f"{name} iboxx-usd --from 2020-05 --to 2020-06" for name in ("history", "changes", "levels")),
        "explain iboxx-usd HARBOR-25 --as-of 2020-06",
        "restatements iboxx-usd",
        "diff ftse-tw iboxx-usd --as-of 2020-06",
        "sweep iboxx-usd --vary life.months=6 --workers 1 --from 2020-05 --to 2020-06",
        "whatif iboxx-usd --as-of 2020-08 EXAMPLES/quarry-tender.csv",
        "reconcile iboxx-usd EXAMPLES/harbor-fund.csv --as-of 2020-06",
    ],
)
def test_every_query_says_that_it_answers_for_a_variant(query):
    run("ingest", HARBOR, ROOT / "examples" / "harbor-codes.csv")
    args = [word.replace("EXAMPLES", str(ROOT / "examples")) for word in query.split()]
    assert NOTE in run(*args, "--set", SMALLER).err


def test_a_variant_and_its_index_never_get_each_others_answers(harbor):
    for _ in range(2):
        assert len(harbor.profile("iboxx-usd", "2020-06")) == 2
        assert len(harbor.profile(Variant("iboxx-usd", [SMALLER]), "2020-06")) == 3
    assert harbor.profile(Variant("iboxx-usd", {"life.months": 12}), "2020-06").notes
    assert not harbor.profile("iboxx-usd", "2020-06").notes


def test_a_variant_is_published_only_under_a_name_of_its_own_and_verifies_without_its_file():
    run("ingest", HARBOR)
    file = saved('extends = "iboxx-usd"\nlife.months = 6')
    shown = saved(run("rulebook", "show", file).out, "shown.toml")
    with Database() as database:
        for index in (Variant("iboxx-usd", [SMALLER]), Variant("iboxx-usd", ["index=ftse-tw"]), file, shown):
            with pytest.raises(UsageError, match="cannot be published as"):
                database.publish(index, "2020-06")
        assert database.publish(Variant(file, ["index=mine"]), "2020-06")[0].index == "mine"
    Path(file).unlink()
    assert run("verify").status == 0


def test_indices_gives_a_line_to_each_and_assumptions_for_those_named():
    assert [line.split()[0] for line in run("indices").out.splitlines()[1:6]] == list(FALLEN_ANGELS)
    assert [row["index"] for row in run("indices", "--format", "csv").rows] == list(SHIPPED)
    assert "ftse-tw assumes:" in run("indices", "ftse-tw").out


def test_the_catalogue_names_every_index_and_reads_no_rules():
    rulebooks._shipped.cache_clear()
    assert set(run("indices").out.split()) >= set(SHIPPED)
    assert rulebooks._shipped.cache_info().currsize == 0


@pytest.mark.parametrize("name", SAMPLE)
def test_the_catalogue_agrees_with_the_rulebook(name):
    [row], book = Database().indices(name), load_rulebook(name)
    assert (row.index, row.name, row.base_date, row.methodology) == (name, book.name, book.base_date, book.methodology)
    assert row.assumptions == tuple(" ".join(each.text.split()) for each in book.assumptions)


@pytest.mark.parametrize(
    ("word", "found"),
    [
        ("TÜRKIYE", ["ftse-gov-tr", "ftse-linked-tr"]),
        ("frontier", ["ftse-frontier", "ftse-frontier-capped"]),
        ("single linked kingdom", ["ftse-linked-gb"]),
    ],
)
def test_indices_finds_a_word(word, found):
    assert [row["index"] for row in run("indices", word, "--format", "csv").rows] == found
    assert "assumes:" not in run("indices", word).out


def test_a_word_that_finds_nothing_is_an_error():
    status, _, err = run("indices", "ftse-wbgi")
    assert status == 2
    assert "ftse-wgbi" in err


def test_a_profile_reads_only_its_own_rulebook(harbor):
    rulebooks._shipped.cache_clear()
    harbor.profile("iboxx-usd", "2020-06")
    assert rulebooks._shipped.cache_info().currsize == 1


def test_the_schema_takes_every_shipped_rulebook_and_refuses_faulty_ones():
    validator = jsonschema_rs.validator_for(Database().rulebook_schema())
    for path in [*(ROOT / "engine" / "rulebooks").glob("*/*.toml"), ROOT / "examples" / "my-index.toml"]:
        text = path.read_text(encoding="utf-8")
        for document in patterned(text) if path.stem.endswith("-pattern") else [tomllib.loads(text)]:
            validator.validate(json.loads(json.dumps(document, default=str)))
    assert not validator.is_valid({"index": "mine", "name": "Mine"})
    assert not validator.is_valid({"extends": "ftse-tw", "life": {"month": 6}})
