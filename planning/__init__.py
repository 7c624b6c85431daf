"""What decides a run beforehand, without learning."""
