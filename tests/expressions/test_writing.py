import pytest
import yaml

from workbench.expressions.writing import in_yaml


@pytest.mark.parametrize("name", ["cases", "cases, new", "ward: A", "[size]", "no", "2020"])
def test_a_column_is_read_back_as_a_key_and_as_a_value(name):
    assert yaml.safe_load(in_yaml({name: [name]})) == {name: [name]}
