"""What a simulator's own file says of its rows, beyond their numbers."""

import numpy as np
import pytest
from support import codes, rng, samples

from workbench import DataError

NOISE = rng().normal(5, 1, 200)


def found_in(tmp_path, text, value, severity=None, **keys):
    return codes(samples(tmp_path, text, value, **keys)[0], severity)


@pytest.mark.parametrize(("axis", "warned"), [("r (nm)", True), ("Residue", True), ("Time (ps)", False), ("", False)])
def test_a_curve_is_no_series(tmp_path, axis, warned):
    rows = "".join(f"{place} {value}\n" for place, value in enumerate(NOISE))
    text = f'@    xaxis  label "{axis}"\n@TYPE xy\n@ s0 legend "g"\n{rows}'
    assert ("not_a_series" in found_in(tmp_path, text, "g", "warning")) == warned


def test_the_flows_of_one_network_are_no_series(tmp_path):
    flows = "".join(f'<Flow flowId="{number}" delay="{value}"/>' for number, value in enumerate(NOISE))
    text = f'<?xml version="1.0"?>\n<FlowMonitor><FlowStats>{flows}</FlowStats></FlowMonitor>\n'
    assert "not_a_series" in found_in(tmp_path, text, "delay", "warning")
    assert "not_a_series" not in found_in(tmp_path, text, "delay", horizon="terminating")


@pytest.mark.parametrize(("count", "severity"), [(0, None), (1, "note"), (20, "warning")])
def test_divergences_in_cmdstan(tmp_path, count, severity):
    rows = "".join(f"{int(place < count)},{value}\n" for place, value in enumerate(NOISE))
    text = f"# stan_version_major = 2\ndivergent__,theta\n{rows}"
    assert ("divergent_draws" in found_in(tmp_path, text, "theta", severity)) == bool(count)


def test_sumo_s_running_means(tmp_path):
    steps = "".join(f'<step time="{t}" meanTravelTime="{x}" meanSpeed="{x}"/>' for t, x in enumerate(NOISE))
    text = f'<?xml version="1.0"?>\n<!-- by Eclipse SUMO -->\n<summary>{steps}</summary>\n'
    assert "cumulative_or_sorted" in found_in(tmp_path, text, "meanTravelTime", "warning")
    assert not found_in(tmp_path, text, "meanSpeed", "warning")


def colvar(times, names="time d metad.bias"):
    return f"#! FIELDS {names}\n" + "".join(
        f"{t} {x} 1.5\n" for t, x in zip(times, rng(times[0]).permutation(NOISE), strict=True)
    )


def test_a_bias_is_pointed_out(tmp_path):
    assert "biased_run" in found_in(tmp_path, colvar(range(200)), "d", "note")
    assert "biased_run" not in found_in(tmp_path, colvar(range(200), "time d e"), "d")


@pytest.mark.parametrize(("second", "is_new_run"), [(np.arange(200, 400), False), (np.arange(1, 201), True)])
def test_a_header_that_comes_again_begins_a_run_only_if_the_clock_does(tmp_path, second, is_new_run):
    assert bool(found_in(tmp_path, colvar(range(200)) + colvar(second), "d", "warning")) == is_new_run


def test_netlogo_s_lists_are_refused_by_name(tmp_path):
    text = '"BehaviorSpace results (NetLogo 6.4.0)","Lists version 2.0"\n"[reporter]","[run number]","[0]"\n"x",1,2\n'
    with pytest.raises(DataError, match='"Lists" output'):
        samples(tmp_path, text, "[0]")
