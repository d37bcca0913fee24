"""Examples and icons that ship with Trophica."""
