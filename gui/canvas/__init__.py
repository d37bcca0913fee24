"""The picture of the web."""
