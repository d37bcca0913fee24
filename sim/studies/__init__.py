"""Studies: settings in, named tables out."""
