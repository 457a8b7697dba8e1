from altcore.cli.entry import start

raise SystemExit(start())
