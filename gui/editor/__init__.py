"""Editing the web and its rates."""
