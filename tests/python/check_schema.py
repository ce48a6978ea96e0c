"""Validates workflows against the JSON Schema, as an editor would: check_schema.py SCHEMA ROOT."""

import json
import sys
from pathlib import Path

import yaml
from jsonschema import Draft7Validator

MISTAKES = [
    "unknown-key",
    "missing-steps",
    "density-over-one",
    "misspelt-choice",
    "one-side",
]


def main(schema_path: Path, root: Path) -> None:
    schema = json.loads(schema_path.read_text())
    Draft7Validator.check_schema(schema)
    validator = Draft7Validator(schema)

    examples = sorted((root / "workflows").rglob("*.yaml"))
    assert examples
    for path in examples:
        print(path)
        validator.validate(yaml.safe_load(path.read_text()))
    workflow = yaml.safe_load(examples[0].read_text())
    validator.validate(workflow | {"model": {"gradient_scale": "1/12"}})
    assert not validator.is_valid(workflow | {"model": {"gradient_scale": "small"}})
    for name in MISTAKES:
        path = root / "tests/fixtures/refused" / f"{name}.yaml"
        assert not validator.is_valid(yaml.safe_load(path.read_text())), name


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
