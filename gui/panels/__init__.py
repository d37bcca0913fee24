"""The side panels: run, species, model and web."""
