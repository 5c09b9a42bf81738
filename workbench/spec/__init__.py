"""YAML to a validated, frozen spec. Nothing here reads data or imports numpy, so checking a spec is quick."""
