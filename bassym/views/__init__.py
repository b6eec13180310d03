"""Charts, panels and terminal output."""
