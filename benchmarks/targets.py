"""Each row of the report, by the name that `--only` takes. The slowest to set up come last."""

from . import market
from .daily import BROAD_INDEX
from .days import EVE, EVE_LOG
from .report import against, duration, heading, in_units, row, verdict
from .timing import medians

#: Release 809fd6d took 11 s for a whole history of daily levels, where the unit was 0.35 s. The target is a fifth.
_ALL_LEVELS_UNITS = round(11 / 0.35 / 5, 1)

_SHAPES = {
    "One ticker with n bonds": "shapes.one_ticker",
    "One bond with n events": "shapes.one_bond",
    "n ingests of one event each": "shapes.one_event_at_a_time",
    "A correction twenty years back, among n bonds": "shapes.old_correction",
}


def _after_a_new_day(title, at_most, job, *args):
    return lambda bench: in_units(title, bench.once(job, bench.eve(), *args), bench.unit, at_most)


def _on_the_demo(title, at_most, job):
    return lambda bench: in_units(title, bench.once(job, bench.parent), bench.unit, at_most)


def _ingest(bench):
    ours, theirs = bench.in_turn("ours.ingest", "baselines.eventsourcing_append")
    against("Ingest", ours, "`eventsourcing`", theirs, faster=4)


def _cold(bench):
    if not (bench.events_log() / "eventsourcing.db").exists():
        bench.in_turn("baselines.eventsourcing_append")
    ours, theirs = bench.in_turn("ours.cold_replay", "baselines.eventsourcing_replay")
    against("Cold replay of one index", ours, "`eventsourcing`", theirs, faster=2)


def _cold_five(bench):
    five, one = bench.in_turn("ours.cold_replay_of_five", "ours.cold_replay", folder=bench.events_log())
    against("Cold replay of all five", five, "one", one, at_most=2)


def _all_levels(bench):
    [ours] = bench.in_turn("daily.all_levels", folder=bench.whole_log())
    in_units("A whole history of daily levels", ours, bench.unit, _ALL_LEVELS_UNITS)


def _yields(bench):
    ours, theirs = (bench.once(job, bench.whole_log()) for job in ("ours.yields", "baselines.quantlib_yields"))
    against("Yields and durations", ours, "QuantLib", theirs, faster=30)


def _spreads(bench):
    ours, theirs = (bench.once(job, bench.whole_log()) for job in ("spreads.ours", "spreads.quantlib"))
    against("Spreads and effective durations, in CPU time", ours, "QuantLib", theirs, faster=10)


def _membership(bench):
    ours, theirs = (bench.once(job, bench.whole_log()) for job in ("ours.membership", "baselines.sqlite_select"))
    against("Membership question", ours, "indexed SELECT", theirs, at_most=1)


def _prices(bench):
    events, prices = bench.in_turn("ours.ingest", "ours.ingest_prices")
    counts = market.counts(bench.files())
    as_events = events._replace(seconds=events.seconds * counts["prices"] / counts["events"])
    against("Price ingest", prices, "as many events", as_events, faster=10)


def _broad(bench):
    from fallenangel import Database

    ours = bench.once("daily.question", bench.broad(), "broad-levels")
    with Database(bench.broad() / EVE_LOG) as database:
        members = len(database.profile(BROAD_INDEX, EVE))
    in_units(f"`levels` of a new day, {members:,} members", ours, bench.unit, 6)


def _history(bench):
    usual, longer = (bench.once("daily.cycle", folder) for folder in (bench.eve(), bench.lengthened()))
    title = f"The daily cycle at ten times the history ({longer.seconds / usual.seconds:.2f} x the time)"
    in_units(title, longer, bench.unit, 12)


def _growth(bench):
    jobs = {"Ingest": "ours.ingest", "Cold replay": "ours.cold_replay", "Price ingest": "ours.ingest_prices"}
    small, whole = (bench.in_turn(*jobs.values(), folder=bench.files(share)) for share in (0.1, 1))
    heading("Ten times the events", "Time", "Memory", "Target")
    for job, before, after in zip(jobs, small, whole, strict=True):
        time, memory = after.seconds / before.seconds, after.peak_bytes / before.peak_bytes
        row(job, f"{time:.1f} x", f"{memory:.1f} x", verdict("12 x", max(time, memory) <= 12))


def _disk(bench):
    append, scan = bench.in_turn("baselines.sqlite_append", "baselines.sqlite_scan")
    counts = market.counts(bench.files())
    events, whole = ((bench.whole_log() / name).stat().st_size for name in (market.EVENTS_LOG, market.WHOLE_LOG))
    each_price = (whole - events) / counts["prices"]
    print(f"\nOn disk: {events / counts['events']:.0f} bytes an event and {each_price:.1f} a price (target 8).")
    print(f"The floor, raw sqlite3: {duration(append.seconds)} to append and {duration(scan.seconds)} to scan.")


def _shapes(bench):
    heading("Shape", "n = 1,000", "n = 10,000", "Growth")
    for shape, job in _SHAPES.items():
        small, large = (medians([job], bench.repeats, bench.parent, size)[0].seconds for size in (1_000, 10_000))
        row(shape, duration(small), duration(large), f"{large / small:.1f} x")


TARGETS = {
    "levels": _after_a_new_day("`levels` of a new day", 3, "daily.question", "levels"),
    "state": _after_a_new_day("`state` of all bonds on a new day", 5, "daily.question", "state"),
    "past-state": _after_a_new_day("`state` of all bonds on a past day", 5, "daily.question", "past-state"),
    "watch": _after_a_new_day("`watch`", 4, "daily.question", "watch"),
    "check": _after_a_new_day("`check` of a new day", 4, "daily.question", "check"),
    "projection": _after_a_new_day("The projection", 4, "daily.question", "projection"),
    "cycle": _after_a_new_day("The five indices' daily cycle", 12, "daily.cycle"),
    "dry-run": _after_a_new_day("`ingest --dry-run` of a new day", 6, "daily.dry_run"),
    "ingest": _ingest,
    "cold": _cold,
    "cold-five": _cold_five,
    "prices": _prices,
    "all-levels": _all_levels,
    "yields": _yields,
    "spreads": _spreads,
    "restatements": _on_the_demo("`restatements` after 4,000 late ratings", 15, "demo.restatements"),
    "front-page": _on_the_demo("The front page, second visit", 2, "demo.front_page"),
    "broad": _broad,
    "membership": _membership,
    "history": _history,
    "growth": _growth,
    "disk": _disk,
    "shapes": _shapes,
}
