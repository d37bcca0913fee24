"""A food web, its generators and its structural measures."""
