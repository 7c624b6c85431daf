"""The leading train's trip as a Gymnasium environment (Lin et al. 2025, sections 3 and 4)."""
