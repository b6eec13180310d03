"""The lessons' copies, and the checks of their exercises."""
