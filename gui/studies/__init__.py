"""The study tabs: a form, progress, a finding, pictures and tables."""
