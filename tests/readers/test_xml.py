"""XML. SUMO's files are written by scripts/fixtures/sumo, and checked against ElementTree."""

from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import read, samples

from workbench import DataError
from workbench.readers.reports import xml_stream, xml_tables

REAL = Path(__file__).parent / "real/sumo"
FLOWS = """<?xml version="1.0" ?>
<FlowMonitor>
  <FlowStats>
    <Flow flowId="1" delaySum="+1.8e+10ns" rxPackets="9">
      <delayHistogram><bin count="4"/><bin count="5"/></delayHistogram>
    </Flow>
    <Flow flowId="2" delaySum="+250.0ms" rxPackets="1"/>
  </FlowStats>
  <Ipv4FlowClassifier>
    <Flow flowId="2" destinationPort="654"/><Flow flowId="1" destinationPort="9"/>
  </Ipv4FlowClassifier>
  <FlowProbes>
    <FlowProbe index="0"><FlowStats flowId="1" packets="9"/><FlowStats flowId="2" packets="1"/></FlowProbe>
  </FlowProbes>
</FlowMonitor>
"""
NESTED = """<study>
  <run id="7"><visit id="1"><wait>1.5</wait></visit><visit id="2"><wait>2.5</wait></visit></run>
  <run id="8"><visit id="1"><wait unit="min">4</wait></visit></run>
</study>
"""


def real(name):
    return (REAL / f"{name}.xml").read_text()


def codes(found, severity="warning"):
    return [finding.code for finding in found.findings if finding.severity == severity]


@pytest.mark.parametrize(
    ("name", "path", "attribute", "column", "time"),
    [
        ("trips", "tripinfo", "timeLoss", "timeLoss", "depart"),
        ("trips", "tripinfo/emissions", "CO2_abs", "emissions.CO2_abs", "depart"),
        ("summary", "step", "running", "running", "time"),
        ("loops", "interval", "flow", "flow", "begin"),
        ("edges", "interval/edge", "density", "density", "interval.begin"),
        ("positions", "timestep/vehicle", "speed", "speed", "timestep.time"),
        ("statistics", "vehicleTripStatistics", "duration", "vehicleTripStatistics.duration", None),
    ],
)
def test_files_written_by_sumo(tmp_path, name, path, attribute, column, time):
    table = read(tmp_path, real(name))
    expected = [float(element.get(attribute)) for element in ElementTree.fromstring(real(name)).findall(path)]
    assert (table.frame[column].to_list(), table.time, codes(table)) == (expected, time, [])


def test_sumos_placeholders_and_detectors_are_not_averaged(tmp_path):
    assert "mixed_signals" in codes(samples(tmp_path, real("loops"), "flow")[0])
    with pytest.raises(DataError, match="missing"):
        samples(tmp_path, real("loops"), "speed")
    (found,) = samples(tmp_path, real("loops"), "speed", where='id == "second"', missing="drop")
    assert (found.sample.values.tolist(), "mixed_signals" in codes(found)) == ([12.35, 12.03, 12.99], False)
    assert read(tmp_path, '<summary><step time="0" speed="-1"/></summary>').frame["speed"][0] == -1


def test_unfinished_trips_are_a_warning(tmp_path):
    assert codes(samples(tmp_path, real("unfinished"), "duration")[0]) == ["mixed_signals"]
    assert codes(samples(tmp_path, real("trips"), "duration")[0]) == []
    (found,) = samples(tmp_path, real("unfinished"), "duration", where='status == "arrived"')
    assert (found.sample.values.tolist(), "mixed_signals" in codes(found)) == ([13, 12, 13], False)


def test_flowmonitor_gives_flows_in_seconds_with_their_addresses(tmp_path):
    table = read(tmp_path, FLOWS)
    assert table.frame.rows() == [(1, 18, 9, 9), (2, 0.25, 1, 654)]
    assert read(tmp_path, FLOWS, table="FlowProbe/FlowStats").frame["packets"].to_list() == [9, 1]
    with pytest.raises(DataError, match="one of: FlowStats/Flow, Ipv4FlowClassifier/Flow"):
        read(tmp_path, FLOWS, table="Flow")


def test_other_xml_has_the_columns_of_children_and_of_what_encloses_it(tmp_path):
    assert read(tmp_path, NESTED.encode("utf-16")).frame.to_dict(as_series=False) == {
        "run": [1, 1, 2],
        "run.id": [7, 7, 8],
        "id": [1, 2, 1],
        "wait": [1.5, 2.5, 4],
        "wait.unit": [None, None, "min"],
    }
    assert "undeclared_replication" in codes(samples(tmp_path, NESTED, "wait")[0])
    (found,) = samples(tmp_path, NESTED, "wait", replication="run")
    assert (found.sample.lengths.tolist(), codes(found)) == ([2, 1], [])
    assert codes(read(tmp_path, NESTED), "note") == []
    outer = read(tmp_path, NESTED, table="run")
    assert (outer.columns, codes(outer, "note")) == (["id"], ["nested_records"])


def test_a_file_cut_anywhere_gives_only_whole_records_and_a_warning(tmp_path):
    for end in range(NESTED.index("</run>"), len(NESTED) - 1):
        table = read(tmp_path, NESTED[:end])
        assert table.frame["wait"].to_list() == [1.5, 2.5, 4][: NESTED[:end].count("</visit>")]
        assert codes(table) == ["truncated_line"]


def test_a_large_file_keeps_only_the_columns_in_use(tmp_path, monkeypatch):
    whole = read(tmp_path, real("positions"))
    monkeypatch.setattr(xml_stream, "_CHARACTERS_AT_ONCE", 100)
    monkeypatch.setattr(xml_tables, "_WHOLE_ROWS", 3)
    part = read(tmp_path, real("positions"), wanted=lambda names: [name for name in names if name == "speed"])
    assert part.frame.equals(whole.frame.select("timestep", "timestep.time", "speed"))
    assert part.columns == whole.columns


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ('<!DOCTYPE r [<!ENTITY one "1">]><r><a x="&one;"/></r>', {}, 'entity "one" is not expanded'),
        ('<!DOCTYPE r [<!ENTITY more SYSTEM "data.csv">]><r>&more;</r>', {}, 'entity "more" is not expanded'),
        ('<r><a x="1"/>\n<a x="2"></r>', {}, "line 2: not well-formed XML"),
        ('<r><a x="1"/><a x="2"/><b y="1"/><b y="2"/></r>', {}, "Set `table` to one of: a, b"),
        (NESTED, {"table": "visits"}, "one of: run/visit"),
        ('<model><part name="a"/><part name="b"/></model>', {}, "without numbers"),
        ("<?xml version='1.0'?>" + "<a>" * 200, {}, "nested over 100 deep"),
        ("<?xml version='1.0'?>", {}, "no XML element"),
    ],
)
def test_xml_that_is_refused(tmp_path, text, keys, message):
    with pytest.raises(DataError, match=message):
        read(tmp_path, text, **keys)
