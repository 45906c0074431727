"""The insertion sweep: both objectives of a job, or a block of jobs, at every position of a sequence."""

from afs.kernels.machine.compiler import inline, routine
from afs.kernels.machine.memory import Buffer, at
from afs.kernels.machine.vectors import LANES, Vector, counting, filled, load, previous, store, where, widened
from afs.kernels.scoring.lanes import Progress, Sweep, finish_times, follow, store_progress
from afs.kernels.scoring.tables import ASSEMBLY, DUE, PARTS, TRANSPORT, Tables, row_of
from afs.kernels.scoring.timeline import lay_out
from afs.kernels.scoring.transposition import CHUNK, transpose


@inline
def fetch(tables: Tables, offsets: Buffer, target: Buffer) -> None:
    """Transpose 32 table rows into `target`, one vector for each column."""
    for column in range(0, tables.width, CHUNK):
        transpose(at(tables.rows, column), offsets, at(target, column * LANES), LANES)


@inline
def pass_on(parts_done: Vector, transport: Vector, assembly: Vector, times: Buffer) -> tuple[Vector, Vector]:
    """When transport and assembly are done with one more job. `times` holds its transposed rows."""
    transport = max(transport, parts_done) + load(times, TRANSPORT * LANES)
    return transport, max(assembly, transport) + load(times, ASSEMBLY * LANES)


@inline
def list_rows(tables: Tables, sweep: Sweep, sequence: Buffer, length: int, head: int, tail: int) -> None:
    """For each position: the row from the job before it to `head`, and from `tail` to the job at it."""
    jobs = filled(sweep.arriving, tables.n)
    for lane in range(0, length + 1, LANES):
        in_use = counting(sweep.arriving, lane) < length
        before, jobs = jobs, where(in_use, widened(sweep.arriving, load(sequence, lane)), 0)
        store(sweep.arriving, lane, (previous(jobs, before) * tables.n + head) * tables.width)
        store(sweep.leaving, lane, (jobs + tail * tables.n) * tables.width)


@routine
def sweep_insertions(
    tables: Tables, sweep: Sweep, sequence: Buffer, length: int, jobs: Buffer, count: int
) -> None:
    """Score `jobs[:count]`, kept together, before each position 0..length of `sequence`.

    The answers are in `sweep.flowtime` and `sweep.tardiness`. Takes O(n m + n^2 / 16) vector steps.
    """
    line = sweep.line
    list_rows(tables, sweep, sequence, length, jobs[0], jobs[count - 1])
    flowtime_rest, tardiness_rest = lay_out(tables, line, sequence, length)
    flowtime_rest -= line.idle_sum[length - 1]
    tardiness_rest -= line.late_sum[length - 1]
    for lane in range(0, length + 1, LANES):
        fetch(tables, at(sweep.arriving, lane), sweep.into)
        fetch(tables, at(sweep.leaving, lane), sweep.out_of)
        start = Progress(
            load(line.transport_idle, lane - 1),
            load(line.assembly_idle, lane - 1),
            load(line.idle_sum, lane - 1) + flowtime_rest,
            load(line.late_sum, lane - 1) + tardiness_rest,
        )
        transport, assembly = finish_times(line, start, lane - 1)
        flowtime, tardiness = start.flowtime, start.tardiness

        # From here on `into` holds each part machine's total with the jobs inserted so far.
        done = filled(line.busy, 0)
        for column in range(PARTS, tables.columns):
            busy = load(line.busy, column * line.stride + lane - 1) + load(sweep.into, column * LANES)
            store(sweep.into, column * LANES, busy)
            done = max(done, busy)
        transport, assembly = pass_on(done, transport, assembly, sweep.into)
        flowtime += widened(tables.totals, assembly)
        tardiness += widened(tables.totals, max(assembly - load(sweep.into, DUE * LANES), 0))
        for index in range(1, count):
            times = at(tables.rows, row_of(tables, jobs[index - 1], jobs[index]))
            for column in range(PARTS, tables.columns):
                busy = load(sweep.into, column * LANES) + times[column]
                store(sweep.into, column * LANES, busy)
                done = max(done, busy)
            transport = max(transport, done) + times[TRANSPORT]
            assembly = max(assembly, transport) + times[ASSEMBLY]
            flowtime += widened(tables.totals, assembly)
            tardiness += widened(tables.totals, max(assembly - times[DUE], 0))
        rejoin(tables, sweep, lane, length, done, transport, assembly, flowtime, tardiness)
    follow(tables, sweep, 1, length, 0, length - 1, False)


@inline
def rejoin(
    tables: Tables,
    sweep: Sweep,
    lane: int,
    length: int,
    done: Vector,
    transport: Vector,
    assembly: Vector,
    flowtime: Vector,
    tardiness: Vector,
) -> None:
    """Add the job at each lane's position, whose setup has changed, and note the shifts after it."""
    line = sweep.line
    for column in range(PARTS, tables.columns):
        busy = load(sweep.into, column * LANES) + load(sweep.out_of, column * LANES)
        store(sweep.shift, column * line.stride + lane, busy - load(line.busy, column * line.stride + lane))
        done = max(done, busy)
    transport, assembly = pass_on(done, transport, assembly, sweep.out_of)
    transport_idle = transport - load(line.busy, TRANSPORT * line.stride + lane)
    assembly_idle = assembly - load(line.busy, ASSEMBLY * line.stride + lane)
    in_use = counting(line.busy, lane) < length
    late = max(assembly_idle, load(line.slack, lane))
    flowtime += widened(tables.totals, where(in_use, assembly_idle, 0))
    tardiness += widened(tables.totals, where(in_use, late, 0))
    store_progress(sweep, lane, Progress(transport_idle, assembly_idle, flowtime, tardiness))
