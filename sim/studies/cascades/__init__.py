"""The `cascades` study: extinctions by chance, and whether a control after the first delays the rest."""
