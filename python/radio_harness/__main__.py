"""`python -m radio_harness` is the `harness` command."""

from radio_harness import main

main()
