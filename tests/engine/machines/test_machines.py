from datetime import date

import pytest

from fallenangel.engine.machines import transitions as machines
from fallenangel.engine.machines.findings import Finding
from support.paths import ROOT


@pytest.mark.parametrize(
    "table", [machines.BOND_TRANSITIONS, machines.TICKER_DEBT_TRANSITIONS, machines.MARKET_TRANSITIONS]
)
def test_the_manual_shows_each_table_as_it_is(table):
    assert machines.diagram(table) in (ROOT / "docs/indices/states.md").read_text()


def test_a_move_that_the_table_lacks_changes_nothing():
    machine = machines.Machine(machines.BOND_TRANSITIONS, machines.BondState.RETIRED)
    with pytest.raises(KeyError):
        machine.fire(machines.Trigger.ENTERED, machines.Moment(0, date(2020, 3, 31)), Finding("fall", True, "fell"))
    assert (machine.state, machine.transitions) == ("retired", [])
