"""Budgets of CPU time under a clock as coarse as Windows'. All time here is simulated."""

import math

import pytest

import afs
from afs import budget
from afs.algorithms.grasp import Grasp

TICK = 1 / 64
RATE = 10**6  # evaluations in a second of CPU time


class Machine:
    """Stands in for the module `time`. The solver gets the share `share` of a core."""

    def __init__(self, share):
        self.cpu, self.share = 0.0, share

    def perf_counter(self):
        return self.cpu / self.share

    def thread_time(self):
        self.cpu += 1e-6
        return math.floor(self.cpu / TICK) * TICK


@pytest.fixture
def solve(monkeypatch):
    def run(cpu_seconds, phase, share=1.0):
        machine = Machine(share)

        def advance(search, until):
            before = search.evaluations
            real(search, until)
            machine.cpu += (search.evaluations - before) / RATE

        monkeypatch.setattr(budget, "time", machine)
        monkeypatch.setattr(Grasp, "advance", advance)
        budget.Clock(1)  # measures the tick
        machine.cpu += phase * TICK
        return afs.solve(afs.generate(20, 2), "grasp", cpu_seconds=cpu_seconds)

    afs.warm_up("grasp", afs.generate(20, 2))
    real = Grasp.advance
    return run


@pytest.mark.parametrize("phase", [0, 0.5, 0.999])
@pytest.mark.parametrize("cpu_seconds", [0.002, 0.01, 0.02, 0.1])
def test_a_short_budget_is_kept_wherever_in_a_tick_the_run_starts(solve, cpu_seconds, phase):
    result = solve(cpu_seconds, phase)
    assert result.evaluations / RATE == pytest.approx(cpu_seconds, rel=0.1)
    assert cpu_seconds <= result.cpu_seconds < 1.1 * cpu_seconds


@pytest.mark.parametrize("share", [0.25, 0.5, 2])
@pytest.mark.parametrize("phase", [0, 0.9])
def test_time_on_a_busy_machine_or_in_two_threads_is_right_to_a_tick(solve, share, phase):
    result = solve(0.2, phase, share)
    assert result.evaluations / RATE == pytest.approx(0.2, abs=1.1 * TICK)
