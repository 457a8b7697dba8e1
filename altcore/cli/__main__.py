from altcore.cli.main import main

raise SystemExit(main())
