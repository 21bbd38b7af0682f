"""Prints measurements as the rows of Markdown tables."""


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def duration(seconds):
    unit, name = next(
        (unit, name) for unit, name in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")) if seconds >= unit
    )
    return f"{seconds / unit:.3g} {name}"


def verdict(target, met):
    return f"{target}: {'met' if met else '**missed**'}"


def in_units(job, ours, unit, at_most):
    units = ours.seconds / unit
    target = verdict(f"{at_most} units", units <= at_most)
    row(job, duration(ours.seconds), f"the unit: {duration(unit)}", f"{units:.1f} units", target)


def against(job, ours, baseline, theirs, *, faster=None, at_most=None):
    """A target is to be so many times `faster` than the baseline, or to take `at_most` so many times as long."""
    ratio = theirs.seconds / ours.seconds if faster else ours.seconds / theirs.seconds
    reached = f"{ratio:.1f} x as fast" if faster else f"{ratio:.2f} x the time"
    target = verdict(f"{faster or at_most} x", ratio >= faster if faster else ratio <= at_most)
    taken = f"{duration(ours.seconds)}, {ours.peak_bytes / 1e6:,.0f} MB"
    row(job, taken, f"{baseline}: {duration(theirs.seconds)}", reached, target)
