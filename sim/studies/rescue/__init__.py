"""The `rescue` study: after a loss, who is doomed, and what would save them."""
