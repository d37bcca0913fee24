"""Models: the rates that turn a web into populations that change."""
