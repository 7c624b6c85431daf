"""Drivers of trains that are not their models, against the clairvoyant optimum."""
