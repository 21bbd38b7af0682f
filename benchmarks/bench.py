"""One run of the benchmarks: it builds each market when a row first needs it, and measures each job once."""

from pathlib import Path

from . import market
from .days import EVE_LOG
from .timing import medians, run


class Bench:
    def __init__(self, parent, scale, repeats):
        self.parent, self.scale, self.repeats = parent, scale, repeats
        self._measured = {}

    @property
    def unit(self):
        return self.once("baselines.import_sqlmodel", self.parent).seconds

    def once(self, job, *args):
        """For a job that takes the median of its own laps."""
        if (job, *args) not in self._measured:
            self._measured[job, *args] = run(job, *args)
        return self._measured[job, *args]

    def in_turn(self, *jobs, folder=None):
        """For long jobs, which are run `repeats` times."""
        folder = folder or self.files()
        new = [job for job in jobs if (job, folder) not in self._measured]
        for job, measured in zip(new, medians(new, self.repeats, folder), strict=True):
            self._measured[job, folder] = measured
        return [self._measured[job, folder] for job in jobs]

    def files(self, share=1):
        scale = self.scale * share
        return self._built(f"scale-{scale:g}", market.COUNTS, "market.write", scale)

    def events_log(self, share=1):
        return self._built(self.files(share), market.EVENTS_LOG, "ours.ingest")

    def whole_log(self):
        return self._built(self.events_log(), market.WHOLE_LOG, "ours.ingest_prices")

    def eve(self, folder=None):
        return self._built(folder or self.files(), EVE_LOG, "days.hold_back")

    def broad(self):
        return self.eve(self._built(f"broad-{self.scale:g}", market.COUNTS, "market.write_broad", self.scale))

    def lengthened(self):
        return self.eve(self._built(f"history-{self.scale:g}", EVE_LOG, "days.lengthen", self.files()))

    def _built(self, name, file, job, *args):
        folder = Path(self.parent, name)
        if not (folder / file).exists():
            folder.mkdir(exist_ok=True)
            run(job, folder, *args)
        return folder
