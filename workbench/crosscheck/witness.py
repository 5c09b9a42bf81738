"""A user's own R function, as a witness to the last estimate of a chain."""

import math
from dataclasses import replace
from pathlib import Path

from workbench.chain.runner import Outcome
from workbench.numerics.arrays import run_of_row
from workbench.results.crosschecks import ComparedValue, Crosscheck
from workbench.results.digits import plain
from workbench.rlink.serial import Frame
from workbench.spec.keys import Witness
from workbench.workers import Failure, Worker

_NUMBERS = ("estimate", "lower", "upper")


class UsersR:
    def __init__(self, folder: Path, seconds: float) -> None:
        self._worker = Worker("workbench.simulation.r_code:call_r")
        self._folder, self._seconds = folder.absolute(), seconds

    def close(self) -> None:
        self._worker.close()

    def check(self, witness: Witness, outcome: Outcome) -> Crosscheck:
        sample, ours = outcome.original, outcome.estimate
        columns = {
            "run": run_of_row(sample.bounds) + 1,
            "value": sample.values,
            "time": sample.times,
            "duration": sample.durations,
        }
        present = {name: column for name, column in columns.items() if column is not None}
        request = {"data": Frame({**present, **sample.columns, **present}), "confidence": ours.confidence}
        reply = self._worker.call((witness.r, self._folder, request), self._seconds)
        check = Crosscheck(f"Your function {witness.r}", "agrees", witness.r, n_checked=sample.n_used)
        if isinstance(reply, Failure):
            fix = "Raise WORKBENCH_R_TIMEOUT (seconds)" if reply.timed_out else "Mend it, or remove `witness`"
            return replace(check, status="failed", message=f"{witness.r} failed: {reply.message}. {fix}.")
        values = tuple(
            ComparedValue(name, own, theirs, 0.0 if own == theirs else own - theirs)
            for name in _NUMBERS
            for own, theirs in [(getattr(ours, name), float(reply[name][0]))]
        )
        check = replace(
            check,
            values=values,
            covers="estimate, lower end, upper end",
            given="the rows of each run, as we shaped them",
        )
        wrong = [
            f"{value.quantity} is {plain(value.r, 7)} there and {plain(value.ours, 7)} here"
            for value in values
            if value.difference
            and not abs(value.difference) <= witness.tolerance * max(abs(value.ours or 0), ours.std_error) < math.inf
        ]
        message = f"{witness.r} differs: {'; '.join(wrong)}. Check that both use the same method, or raise `tolerance`."
        return replace(check, status="disagrees", message=message) if wrong else check
