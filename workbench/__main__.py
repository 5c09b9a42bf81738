from workbench.cli.main import console

raise SystemExit(console())
