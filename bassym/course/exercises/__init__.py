"""The course's exercises: `catalogue` finds one, and `topics` holds them, a module to a lesson."""
