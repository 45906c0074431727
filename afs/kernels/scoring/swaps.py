"""The swap sweep: both objectives of exchanging one job with each later job but its neighbour."""

from afs.kernels.machine.compiler import routine
from afs.kernels.machine.memory import Buffer, at
from afs.kernels.machine.vectors import LANES, extended, filled, load, store
from afs.kernels.scoring.insertion import fetch, list_rows, pass_on, rejoin
from afs.kernels.scoring.lanes import Progress, Sweep, finish_times, follow, load_progress, store_progress
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables
from afs.kernels.scoring.timeline import lay_out

SWAP_LANE = 1  # the swap with position j is answered in lane j + SWAP_LANE


@routine
def sweep_swaps(tables: Tables, sweep: Sweep, sequence: Buffer, place: int) -> None:
    """Score the swaps of position `place` with positions place + 2 .. n - 1, of which there must be one.

    The answers are in `sweep.flowtime` and `sweep.tardiness`.
    """
    n, totals, line, busy = tables.n, tables.totals, sweep.line, sweep.line.busy
    transport_total, assembly_total = at(busy, TRANSPORT * line.stride), at(busy, ASSEMBLY * line.stride)
    first_lane = (place + 2 + SWAP_LANE) // LANES * LANES
    flowtime_rest, tardiness_rest = lay_out(tables, line, sequence, n)
    flowtime_rest += line.idle_sum[place - 1] - line.idle_sum[n - 1] - assembly_total[place]
    tardiness_rest += line.late_sum[place - 1] - line.late_sum[n - 1] + line.slack[place]

    # Each lane's partner comes forward to `place`, which changes the setup of the job after it.
    list_rows(tables, sweep, sequence, n, sequence[place + 1], sequence[place - 1] if place else n)
    for lane in range(first_lane, n + SWAP_LANE, LANES):
        fetch(tables, at(sweep.leaving, lane - 1), sweep.into)
        fetch(tables, at(sweep.arriving, lane), sweep.out_of)
        partner_done = next_done = filled(busy, 0)
        for column in range(PARTS, tables.columns):
            row = column * line.stride
            partner = load(sweep.into, column * LANES) + busy[row + place - 1]
            following = partner + load(sweep.out_of, column * LANES)
            store(sweep.shift, row + lane, following - busy[row + place + 1])
            partner_done, next_done = max(partner_done, partner), max(next_done, following)
        transport = filled(busy, line.transport_idle[place - 1] + transport_total[place - 1])
        assembly = filled(busy, line.assembly_idle[place - 1] + assembly_total[place - 1])
        transport, assembly = pass_on(partner_done, transport, assembly, sweep.into)
        flowtime = extended(totals, assembly - load(assembly_total, lane - 1)) + flowtime_rest
        tardiness = extended(totals, max(assembly - load(sweep.into, DUE * LANES), 0)) + tardiness_rest
        transport, assembly = pass_on(next_done, transport, assembly, sweep.out_of)
        idle = assembly - assembly_total[place + 1]
        late = extended(totals, max(idle, line.slack[place + 1]))
        tardiness += extended(totals, load(line.slack, lane - 1)) + late
        flowtime += extended(totals, idle)
        progress = Progress(transport - transport_total[place + 1], idle, flowtime, tardiness)
        store_progress(sweep, lane, progress)
    follow(tables, sweep, place + 2, n - 1, first_lane, n + SWAP_LANE, True)

    # The job from `place` takes the partner's position.
    list_rows(tables, sweep, sequence, n, sequence[place], sequence[place])
    for lane in range(first_lane, n + SWAP_LANE, LANES):
        fetch(tables, at(sweep.arriving, lane - 1), sweep.into)
        fetch(tables, at(sweep.leaving, lane), sweep.out_of)
        done = filled(busy, 0)
        for column in range(PARTS, tables.columns):
            row = column * line.stride + lane
            moved = load(busy, row - 2) + load(sweep.shift, row) + load(sweep.into, column * LANES)
            store(sweep.into, column * LANES, moved)
            done = max(done, moved)
        progress = load_progress(sweep, lane)
        transport, assembly = finish_times(line, progress, lane - 2)
        transport, assembly = pass_on(done, transport, assembly, sweep.into)
        tardiness = progress.tardiness + extended(totals, max(assembly - load(sweep.into, DUE * LANES), 0))
        flowtime = progress.flowtime + extended(totals, assembly)
        rejoin(tables, sweep, lane, n, done, transport, assembly, flowtime, tardiness)
    follow(tables, sweep, place + 4, n, first_lane, n - 1, False)
