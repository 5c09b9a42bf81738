"""OMNeT++'s iteration variables without names, in its own files and in tables made from them."""

from itertools import product

import numpy as np
import pytest
from support import read, rng

import workbench
from workbench.readers import delimited

RUNS = list(product((500, 600), (175, 200), range(6)))
DELAYS = rng().normal(10, 1, len(RUNS))
MEANS = DELAYS.reshape(4, 6).mean(axis=1)


def native(version, values):
    return f"version {version}\n" + "".join(
        f'run R-{index}\nattr iterationvars "$0={size}, $1={rate}"\nattr repetition {repetition}\n'
        + (f"itervar 0 {size}\nitervar 1 {rate}\n" if version == 3 else "")
        + values.format(DELAYS[index])
        for index, (size, rate, repetition) in enumerate(RUNS)
    )


SCALAR, VECTOR = "scalar Net.q delay {}\n", "vector 0 Net.q delay TV\n0\t1\t{}\n"
EXPORT = "run,type,module,name,attrname,attrvalue,value\n" + "".join(
    f'R-{index},runattr,,,iterationvars,"$0={size}, $1={rate}",\nR-{index},scalar,Net.q,delay,,,{DELAYS[index]}\n'
    for index, (size, rate, _) in enumerate(RUNS)
)
OWN = {"sca 2": native(2, SCALAR), "sca 3": native(3, SCALAR), "vec 2": native(2, VECTOR), "vec 3": native(3, VECTOR)}
OWN["export"] = EXPORT
PLAIN = "Measurement,run,value\n" + "".join(
    f'"$0={size}, $1={rate}",{repetition},{delay}\n'
    for (size, rate, repetition), delay in zip(RUNS, DELAYS, strict=True)
)


def analysed(folder, text, **keys):
    (folder / "results").write_text(text)
    return workbench.analyse(folder / "results", replication="run", horizon="terminating", **keys).analyses


@pytest.mark.parametrize("text", [*OWN.values(), PLAIN], ids=[*OWN, "plain"])
def test_a_spec_can_name_each_variable(tmp_path, text):
    results = analysed(tmp_path, text, scenario=["itervar_0", "itervar_1"], value="value + itervar_0")
    assert results[1].scenario == {"itervar_0": 500, "itervar_1": 200}
    assert [result.headline.estimate for result in results] == pytest.approx(MEANS + np.repeat([500, 600], 2))
    assert all(result.headline.reliable for result in results)
    assert "itervar_1" in read(tmp_path, text).findings[-1].message


@pytest.mark.parametrize("keys", [{}, {"scenario": ["0", "1"]}])
@pytest.mark.parametrize("name", OWN)
def test_the_numbers_remain_the_names_of_the_factors(tmp_path, name, keys):
    results = analysed(tmp_path, OWN[name], **keys)
    assert results[0].scenario == {"0": 500, "1": 175}
    assert [result.headline.estimate for result in results] == pytest.approx(MEANS)


def test_the_whole_text_remains_a_factor(tmp_path):
    results = analysed(tmp_path, PLAIN, scenario="Measurement")
    assert [result.headline.estimate for result in results] == pytest.approx(MEANS)
    assert all(result.headline.reliable for result in results)


def test_a_large_table_is_split_too(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "FAST_PATH_BYTES", 0)
    results = analysed(tmp_path, PLAIN, scenario=["itervar_0", "itervar_1"])
    assert [result.headline.estimate for result in results] == pytest.approx(MEANS)


def test_names_text_and_absent_variables(tmp_path):
    text = 'iterationvars,n,value\n"$n=3, $mode=""a, b"", $0=1.5",3,7\n"$n=4, $mode=c",4,8\n,5,9\n'
    frame = read(tmp_path, text).frame.drop("iterationvars", "value")
    assert frame.to_dict(as_series=False) == {
        "n": [3, 4, 5],
        "mode": ["a, b", "c", None],
        "itervar_0": [1.5, None, None],
    }


def test_other_text_with_dollars_is_left_alone(tmp_path):
    table = read(tmp_path, "price,remark,value\n$5,$a=1,7\n$6,none,8\n")
    assert table.columns == ["price", "remark", "value"] and not table.findings
