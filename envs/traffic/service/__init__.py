"""All units of a network as agents, each of which drives itself and may wait at a platform."""
