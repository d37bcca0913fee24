"""The window. It draws, and holds no science."""
