"""Live panels: controls above a picture."""
