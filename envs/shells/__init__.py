"""What all environments share. A family writes a `Batch`, and each shell gives it one API."""
