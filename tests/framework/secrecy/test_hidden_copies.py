"""Only a copy repeats another set, since the proofs go by each set's role."""

import json

import pytest

import polarfw
from polarfw import IndexSet, InputError, Role


@pytest.mark.parametrize("role", [role for role in Role if role is not Role.COPY])
def test_no_other_role_takes_a_source(role):
    with pytest.raises(InputError, match="a copy, and nothing else"):
        IndexSet("frozen", [0, 1], role, source="random")


def test_an_edited_code_cannot_repeat_its_random_bits_as_frozen_ones(tmp_path):
    path = tmp_path / "code.json"
    polarfw.design("wiretap-hashed", n=64, bob="bec:0.01", eve="bec:0.9").save(path)
    record = json.loads(path.read_text())
    (sets,) = record["sets"]["x"]["partitions"]
    random = next(each for each in sets if each["name"] == "random")
    frozen = next(each for each in sets if each["name"] == "frozen")
    moved, frozen["indices"] = frozen["indices"][:1], frozen["indices"][1:]
    sets.append({**random, "name": "one", "indices": [random["indices"].pop()]})
    sets.append({**frozen, "name": "echo", "indices": moved, "source": "one"})
    path.write_text(json.dumps(record))
    with pytest.raises(InputError, match="'echo': a copy, and nothing else"):
        polarfw.load(path)
