"""Engines, actions, and a run that can pause, branch and go on."""
